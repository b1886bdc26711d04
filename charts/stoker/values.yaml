# The image that `mvn -Prelease package` builds, where your nodes can pull it from.
image:
  repository: stoker
  tag: "" # the chart's appVersion
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Where steps run. The first is the default. The release's own namespace cannot be one.
jobNamespaces: [pipelines]
# The Pod Security level of those that the chart has to create: baseline or restricted.
podSecurity: baseline
# Names no user or group for the chart's pods or for steps, for a cluster that assigns them, as OpenShift does.
assignedIds: false
# RBAC subjects who may read the job namespaces' logs, usage and reports, such as {kind: Group, name: data}.
users: []

temporal:
  address: "" # host:port
  namespace: default
  taskQueue: stoker
  # A Secret with the key apiKey. It turns TLS on.
  apiKeySecret: ""
  tls:
    enabled: false
    serverName: ""
    caSecret: "" # with the key ca.crt
    clientSecret: "" # with the keys tls.crt and tls.key
  # One Temporal pod with a database file and no authentication, in place of an address.
  trial:
    enabled: false
    image: temporalio/temporal:1.7.0
    size: 2Gi
    storageClass: ""
    resources:
      requests: {cpu: 250m, memory: 512Mi}
      limits: {memory: 2Gi}

worker:
  # More than one needs a ReadWriteMany store, or S3.
  replicas: 1
  resources:
    requests: {cpu: 500m, memory: 1Gi}
    limits: {memory: 1Gi}
  # The pod's port for the store and the probes. A private GKE or EKS control plane may reach only 10250.
  port: 8080
  # What is raised for steps' scratch space and large files: limit, request (for GKE Autopilot) or none.
  ephemeralStorage: limit
  # An image with Java, for the containers that move artifacts. Empty means eclipse-temurin:17-jre, or a Spark step's own.
  helperImage: ""
  logFormat: text
  notifyHosts: []
  searchAttributes: false
  # Serves Prometheus metrics on port 9464.
  metrics: false
  # Lets it list nodes, DaemonSets and StorageClasses in the whole cluster, for executors.perNode and helm test.
  readNodes: false
  # Further variables, such as OTEL_EXPORTER_OTLP_ENDPOINT.
  env: {}
  serviceAccountAnnotations: {}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  priorityClassName: ""

# For the service accounts stoker-driver and stoker-executor in each job namespace, such as an IAM role's.
spark:
  driverAnnotations: {}
  executorAnnotations: {}

# The rules of docs/security.md. Its namespaces are jobNamespaces.
policy:
  serviceAccounts: [default, stoker-driver, stoker-executor]
  volumeTypes: [configMap, downwardAPI, emptyDir, ephemeral, image, persistentVolumeClaim, projected, secret]
  # The folders and buckets in which steps may wait for files, such as s3://landing.
  waitPlaces: []

store:
  retention: 90d
  usageRetention: 400d
  size: 20Gi
  storageClass: ""
  accessMode: ReadWriteOnce
  existingClaim: ""
  # A bucket in place of the volume.
  s3:
    url: "" # s3://bucket/prefix
    region: ""
    endpoint: ""
    # The endpoint as steps' pods see it, if that differs. With none, artifacts go through the worker.
    podEndpoint: ""
    secret: "" # with the keys AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY

# Spark's History Server beside the worker, on all event logs in the volume. It is reached by port-forward.
historyServer:
  enabled: false
  image: apache/spark:4.3.0-python3
  resources:
    requests: {cpu: 100m, memory: 1Gi}
    limits: {memory: 1536Mi}

networkPolicy:
  enabled: true
  # Further peers that may reach steps' pods, such as the gateway of a driver's UI.
  jobPeers: []
