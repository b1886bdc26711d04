# For the notebook and its executors, which must have the same Spark and Python.
image: apache/spark:4.3.0-python3
imagePullSecrets: []

# Installed by pip into the notebook's home, when the list has changed. Empty it if the image has JupyterLab.
packages: [jupyterlab]
# Further variables, such as PIP_INDEX_URL.
env: {}

# A Secret with the key token, in place of one that the chart makes up.
tokenSecret: ""

# The pipelines' shared settings, as with --set-file settings=spark-defaults.conf.
settings: ""

# The notebook is also the Spark driver.
resources:
  requests: {cpu: 500m, memory: 2Gi}
  limits: {memory: 2Gi}
nodeSelector: {}
tolerations: []
serviceAccountAnnotations: {}
# Names no user or group for the notebook and its executors, for a cluster that assigns them, as OpenShift does.
assignedIds: false

executors:
  nodeSelector: {}
  tolerations: []

storage:
  size: 5Gi
  storageClass: ""
  existingClaim: ""
  # Keeps the notebooks in a bucket, and the home folder only as long as the pod. It needs s3contents in packages.
  s3:
    bucket: ""
    prefix: ""
    region: ""
    endpoint: ""
    secret: "" # with the keys AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY

networkPolicy:
  enabled: true
