---
apiVersion: "v1"
kind: "Pod"
metadata:
  annotations:
    karpenter.sh/do-not-disrupt: "true"
    stoker.dev/run: "run-1"
    stoker.dev/pipeline: "p"
    stoker.dev/step: "a"
  labels:
    app.kubernetes.io/managed-by: "stoker"
    stoker.dev/attempt: "2"
    stoker.dev/installation: "here"
    stoker.dev/key: "key"
    stoker.dev/role: "driver"
    stoker.dev/run: "run-1"
    stoker.dev/step: "a"
  name: "p-a-3c22b9d3b5-2"
  namespace: "jobs"
spec:
  automountServiceAccountToken: true
  containers:
  - args:
    - "driver"
    - "--master"
    - "k8s://https://kubernetes.default.svc"
    - "--conf"
    - "spark.app.id=p-a-3c22b9d3b5-2"
    - "--conf"
    - "spark.app.name=run-1 a"
    - "--conf"
    - "spark.authenticate=true"
    - "--conf"
    - "spark.authenticate.secret.file=/stoker/auth/secret"
    - "--conf"
    - "spark.driver.blockManager.port=7079"
    - "--conf"
    - "spark.driver.cores=1"
    - "--conf"
    - "spark.driver.host=p-a-3c22b9d3b5-2.jobs.svc"
    - "--conf"
    - "spark.driver.memory=2048m"
    - "--conf"
    - "spark.driver.port=7078"
    - "--conf"
    - "spark.dynamicAllocation.enabled=true"
    - "--conf"
    - "spark.dynamicAllocation.maxExecutors=4"
    - "--conf"
    - "spark.dynamicAllocation.minExecutors=1"
    - "--conf"
    - "spark.eventLog.compress=false"
    - "--conf"
    - "spark.eventLog.dir=file:///tmp"
    - "--conf"
    - "spark.eventLog.enabled=true"
    - "--conf"
    - "spark.eventLog.logStageExecutorMetrics=true"
    - "--conf"
    - "spark.eventLog.overwrite=true"
    - "--conf"
    - "spark.eventLog.rolling.enabled=false"
    - "--conf"
    - "spark.executor.cores=2"
    - "--conf"
    - "spark.executor.defaultJavaOptions=-Dlog4j2.configurationFile=file:///stoker/spark/log4j2.properties"
    - "--conf"
    - "spark.executor.memory=1024m"
    - "--conf"
    - "spark.executor.memoryOverhead=409m"
    - "--conf"
    - "spark.executor.metrics.pollingInterval=1s"
    - "--conf"
    - "spark.extraListeners=dev.stoker.agent.Relay"
    - "--conf"
    - "spark.hadoop.fs.AbstractFileSystem.s3.impl=org.apache.hadoop.fs.s3a.S3A"
    - "--conf"
    - "spark.hadoop.fs.s3.impl=org.apache.hadoop.fs.s3a.S3AFileSystem"
    - "--conf"
    - "spark.jars.ivy=/tmp/.ivy"
    - "--conf"
    - "spark.kubernetes.container.image=apache/spark:4.3.0-python3"
    - "--conf"
    - "spark.kubernetes.driver.connectionTimeout=60000"
    - "--conf"
    - "spark.kubernetes.driver.ownPersistentVolumeClaim=false"
    - "--conf"
    - "spark.kubernetes.driver.pod.name=p-a-3c22b9d3b5-2"
    - "--conf"
    - "spark.kubernetes.driver.requestTimeout=60000"
    - "--conf"
    - "spark.kubernetes.driver.reusePersistentVolumeClaim=false"
    - "--conf"
    - "spark.kubernetes.driver.service.deleteOnTermination=false"
    - "--conf"
    - "spark.kubernetes.executor.checkAllContainers=true"
    - "--conf"
    - "spark.kubernetes.executor.deleteOnTermination=false"
    - "--conf"
    - "spark.kubernetes.executor.disableConfigMap=true"
    - "--conf"
    - "spark.kubernetes.executor.podNamePrefix=p-a-3c22b9d3b5-2"
    - "--conf"
    - "spark.kubernetes.executor.podTemplateContainerName=main"
    - "--conf"
    - "spark.kubernetes.executor.podTemplateFile=/stoker/spark/executor.json"
    - "--conf"
    - "spark.kubernetes.executor.request.cores=2"
    - "--conf"
    - "spark.kubernetes.namespace=jobs"
    - "--conf"
    - "spark.kubernetes.resource.type=python"
    - "--conf"
    - "spark.log.structuredLogging.enabled=false"
    - "--conf"
    - "spark.plugins.defaultList=dev.stoker.agent.SharedDisks"
    - "--conf"
    - "spark.stoker.agentJar=/stoker/spark/agent.jar"
    - "--conf"
    - "spark.stoker.eventLog.folder=/tmp"
    - "--conf"
    - "spark.ui.showConsoleProgress=false"
    - "--py-files"
    - "file:///app/lib.zip,s3a://b/x.zip"
    - "file:///stoker/files/__/my%20job.py"
    env:
    - name: "STOKER_RUN"
      value: "run-1"
    - name: "STOKER_STEP"
      value: "a"
    - name: "STOKER_ATTEMPT"
      value: "2"
    - name: "STOKER_OUTPUT"
      value: "/dev/termination-log"
    - name: "STOKER_OUTPUT_MARK"
      value: "::output-ffe31a7631b2::"
    - name: "STOKER_FILES"
      value: "/stoker/files"
    - name: "A"
      value: "a$$$$b $$(HOME)"
    - name: "T"
      valueFrom:
        secretKeyRef:
          key: "k"
          name: "s"
    - name: "SPARK_SUBMIT_OPTS"
      value: "\"-javaagent:/stoker/spark/agent.jar\" \"-Dlog4j2.configurationFile=file:///stoker/spark/log4j2.properties\""
    - name: "SPARK_DRIVER_BIND_ADDRESS"
      valueFrom:
        fieldRef:
          apiVersion: "v1"
          fieldPath: "status.podIP"
    image: "apache/spark:4.3.0-python3"
    name: "main"
    resources:
      limits:
        memory: "2867Mi"
      requests:
        cpu: "1"
        memory: "2867Mi"
    securityContext:
      allowPrivilegeEscalation: false
      capabilities:
        drop:
        - "ALL"
    terminationMessagePath: "/dev/termination-log"
    volumeMounts:
    - mountPath: "/stoker/files"
      name: "stoker-files"
    - mountPath: "/a"
      name: "claim-2e7d2c03"
    - mountPath: "/b"
      name: "claim-2e7d2c03"
      subPath: "b"
    - mountPath: "/stoker/spark"
      name: "stoker-spark"
    - mountPath: "/stoker/auth"
      name: "stoker-auth"
  enableServiceLinks: false
  nodeSelector:
    pool: "p"
  restartPolicy: "Never"
  securityContext:
    fsGroup: 185
    fsGroupChangePolicy: "OnRootMismatch"
    runAsNonRoot: true
    runAsUser: 185
    seccompProfile:
      type: "RuntimeDefault"
  serviceAccountName: "stoker-driver"
  tolerations:
  - key: "spot"
    operator: "Exists"
  volumes:
  - name: "stoker-files"
    projected:
      defaultMode: 365
      sources:
      - configMap:
          items:
          - key: "content"
            path: "__/my job.py"
          name: "p-key-6e340b9cffb37a98"
  - name: "claim-2e7d2c03"
    persistentVolumeClaim:
      claimName: "c"
  - configMap:
      defaultMode: 365
      name: "p-a-3c22b9d3b5-2"
    name: "stoker-spark"
  - name: "stoker-auth"
    secret:
      secretName: "p-a-3c22b9d3b5-2"
---
apiVersion: "v1"
kind: "Pod"
metadata:
  annotations:
    stoker.dev/run: "run-1"
    stoker.dev/pipeline: "p"
    stoker.dev/step: "a"
    stoker.dev/driver: "p-a-3c22b9d3b5-2"
  labels:
    app.kubernetes.io/managed-by: "stoker"
    stoker.dev/attempt: "2"
    stoker.dev/installation: "here"
    stoker.dev/key: "key"
    stoker.dev/role: "executor"
    stoker.dev/run: "run-1"
    stoker.dev/step: "a"
  name: "p-a-3c22b9d3b5-2-exec"
  namespace: "jobs"
spec:
  automountServiceAccountToken: false
  containers:
  - env:
    - name: "STOKER_RUN"
      value: "run-1"
    - name: "STOKER_STEP"
      value: "a"
    - name: "STOKER_ATTEMPT"
      value: "2"
    - name: "STOKER_OUTPUT"
      value: "/dev/termination-log"
    - name: "STOKER_OUTPUT_MARK"
      value: "::output-ffe31a7631b2::"
    - name: "STOKER_FILES"
      value: "/stoker/files"
    - name: "A"
      value: "a$$$$b $$(HOME)"
    - name: "T"
      valueFrom:
        secretKeyRef:
          key: "k"
          name: "s"
    - name: "_SPARK_AUTH_SECRET"
      valueFrom:
        secretKeyRef:
          key: "secret-base64"
          name: "p-a-3c22b9d3b5-2"
    image: "apache/spark:4.3.0-python3"
    name: "main"
    resources:
      limits:
        memory: "1433Mi"
      requests:
        cpu: "2"
        memory: "1433Mi"
    securityContext:
      allowPrivilegeEscalation: false
      capabilities:
        drop:
        - "ALL"
    terminationMessagePath: "/dev/termination-log"
    volumeMounts:
    - mountPath: "/stoker/files"
      name: "stoker-files"
    - mountPath: "/a"
      name: "claim-2e7d2c03"
    - mountPath: "/b"
      name: "claim-2e7d2c03"
      subPath: "b"
    - mountPath: "/stoker/spark"
      name: "stoker-spark"
    - mountPath: "/stoker/auth"
      name: "stoker-auth"
  enableServiceLinks: false
  nodeSelector:
    pool: "p"
  restartPolicy: "Never"
  securityContext:
    fsGroup: 185
    fsGroupChangePolicy: "OnRootMismatch"
    runAsNonRoot: true
    runAsUser: 185
    seccompProfile:
      type: "RuntimeDefault"
  serviceAccountName: "stoker-driver"
  tolerations:
  - key: "spot"
    operator: "Exists"
  volumes:
  - name: "stoker-files"
    projected:
      defaultMode: 365
      sources:
      - configMap:
          items:
          - key: "content"
            path: "__/my job.py"
          name: "p-key-6e340b9cffb37a98"
  - name: "claim-2e7d2c03"
    persistentVolumeClaim:
      claimName: "c"
  - configMap:
      defaultMode: 365
      name: "p-a-3c22b9d3b5-2"
    name: "stoker-spark"
  - name: "stoker-auth"
    secret:
      secretName: "p-a-3c22b9d3b5-2"
---
apiVersion: "v1"
kind: "Service"
metadata:
  annotations:
    stoker.dev/run: "run-1"
    stoker.dev/pipeline: "p"
    stoker.dev/step: "a"
  labels:
    app.kubernetes.io/managed-by: "stoker"
    stoker.dev/attempt: "2"
    stoker.dev/installation: "here"
    stoker.dev/key: "key"
    stoker.dev/run: "run-1"
    stoker.dev/step: "a"
  name: "p-a-3c22b9d3b5-2"
  namespace: "jobs"
spec:
  clusterIP: "None"
  ports:
  - name: "tcp-driver"
    port: 7078
  - name: "tcp-blocks"
    port: 7079
  - name: "http-ui"
    port: 4040
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/managed-by: "stoker"
    stoker.dev/attempt: "2"
    stoker.dev/installation: "here"
    stoker.dev/key: "key"
    stoker.dev/role: "driver"
    stoker.dev/run: "run-1"
    stoker.dev/step: "a"
