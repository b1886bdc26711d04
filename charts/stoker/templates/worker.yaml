{{- $name := include "stoker.name" . -}}
{{- $worker := .Values.worker -}}
{{- $store := .Values.store -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  labels: {{- include "stoker.labels" . | nindent 4 }}
data:
  policy.yaml: {{ include "stoker.policy" . | quote }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  labels: {{- include "stoker.labels" . | nindent 4 }}
spec:
  replicas: {{ $worker.replicas }}
  {{- /* Steps go on while no worker runs, so a gap costs only time. */}}
  strategy: {type: {{ if include "stoker.storeIsSingle" . }}Recreate{{ else }}RollingUpdate{{ end }}}
  selector:
    matchLabels: {{- include "stoker.selector" . | nindent 6 }}
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels: {{- include "stoker.labels" . | nindent 8 }}
        app.kubernetes.io/component: worker
      annotations: {{ merge (dict "stoker.dev/policy" (include "stoker.policy" . | sha256sum) "kubectl.kubernetes.io/default-container" "worker") $worker.podAnnotations | toJson }}
    spec:
      {{- include "stoker.pod" . | nindent 6 }}
      serviceAccountName: {{ $name }}
      priorityClassName: {{ $worker.priorityClassName | quote }}
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          {{- /* Otherwise the pods that a rollout is about to stop would count, and the new ones could share a node. */}}
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels: {{- include "stoker.selector" . | nindent 14 }}
              app.kubernetes.io/component: worker
      containers:
        - name: worker
          {{- include "stoker.image" . | nindent 10 }}
          {{- include "stoker.containerSecurity" . | nindent 10 }}
          args: [worker, --namespace, {{ first .Values.jobNamespaces | quote }}, --listen, ":{{ include "stoker.port" . }}"]
          env:
            {{- include "stoker.temporalEnv" . | nindent 12 }}
            - {name: STOKER_POLICY, value: /etc/stoker/policy.yaml}
            - {name: STOKER_STORE, value: {{ $store.s3.url | default "/store" | quote }}}
            - {name: STOKER_RETENTION, value: {{ $store.retention | quote }}}
            - {name: STOKER_USAGE_RETENTION, value: {{ $store.usageRetention | quote }}}
            - {name: STOKER_LOG_FORMAT, value: {{ $worker.logFormat | quote }}}
            - {name: STOKER_NOTIFY_HOSTS, value: {{ join "," $worker.notifyHosts | quote }}}
            - {name: STOKER_SEARCH_ATTRIBUTES, value: {{ $worker.searchAttributes | quote }}}
            {{- if $worker.metrics }}
            - {name: OTEL_METRICS_EXPORTER, value: prometheus}
            - {name: OTEL_EXPORTER_PROMETHEUS_HOST, value: 0.0.0.0}
            {{- end }}
            {{- with $store.s3.region }}
            - {name: AWS_REGION, value: {{ quote . }}}
            {{- end }}
            {{- with $store.s3.endpoint }}
            - {name: AWS_ENDPOINT_URL_S3, value: {{ quote . }}}
            {{- end }}
            {{- range $variable, $value := mergeOverwrite (include "stoker.podSettings" . | fromYaml) ($worker.env | default dict) }}
            - {name: {{ quote $variable }}, value: {{ quote $value }}}
            {{- end }}
          {{- with $store.s3.secret }}
          envFrom: [{secretRef: {name: {{ quote . }}}}]
          {{- end }}
          ports:
            - {name: http, containerPort: {{ include "stoker.port" . }}}
            {{- if $worker.metrics }}
            - {name: metrics, containerPort: 9464}
            {{- end }}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          resources: {{ toJson $worker.resources }}
          volumeMounts:
            {{- include "stoker.mounts" . | nindent 12 }}
            {{- if not $store.s3.url }}
            - {name: store, mountPath: /store}
            {{- end }}
        {{- if .Values.historyServer.enabled }}
        - name: history
          image: {{ .Values.historyServer.image | quote }}
          {{- include "stoker.containerSecurity" . | nindent 10 }}
          {{- if .Values.assignedIds }}
          {{- /* Hadoop refuses a user id that has no name, and only some runtimes give an assigned one a name. */}}
          command:
            - sh
            - -ec
            - |
              if ! getent passwd "$(id -u)" >/dev/null; then
                echo "stoker:x:$(id -u):$(id -g)::/tmp:/bin/false" >/tmp/passwd
                export LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_PASSWD=/tmp/passwd NSS_WRAPPER_GROUP=/etc/group
              fi
              exec /opt/spark/bin/spark-class org.apache.spark.deploy.history.HistoryServer
          {{- else }}
          command: [/opt/spark/bin/spark-class, org.apache.spark.deploy.history.HistoryServer]
          {{- end }}
          env:
            - {name: SPARK_LOCAL_IP, value: 127.0.0.1}
            - {name: SPARK_HISTORY_OPTS, value: "-Dspark.history.fs.logDirectory=/store/v1/events"}
          resources: {{ toJson .Values.historyServer.resources }}
          volumeMounts:
            - {name: history, mountPath: /tmp, subPath: tmp}
            {{- /* It reads what jobs wrote, so it gets no token and no other part of the store. */}}
            - {name: history, mountPath: /var/run/secrets/kubernetes.io/serviceaccount, subPath: none}
            - {name: store, mountPath: /store/v1/events, subPath: v1/events, readOnly: true}
            {{- if not .Values.assignedIds }}
            - {name: history-user, mountPath: /etc/passwd, subPath: passwd}
            {{- end }}
        {{- end }}
      volumes:
        {{- include "stoker.volumes" . | nindent 8 }}
        {{- if not $store.s3.url }}
        - {name: store, persistentVolumeClaim: {claimName: {{ $store.existingClaim | default $name | quote }}}}
        {{- end }}
        {{- if .Values.historyServer.enabled }}
        - {name: history, emptyDir: {}}
        {{- end }}
        {{- if and .Values.historyServer.enabled (not .Values.assignedIds) }}
        - {name: history-user, configMap: {name: {{ $name }}-history}}
---
{{- /* Hadoop refuses a user id that has no name. */}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-history
  labels: {{- include "stoker.labels" . | nindent 4 }}
data:
  passwd: "stoker:x:10001:10001::/tmp:/bin/false\n"
        {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- include "stoker.labels" . | nindent 4 }}
spec:
  selector: {{- include "stoker.selector" . | nindent 4 }}
    app.kubernetes.io/component: worker
  ports:
    - {name: http, port: 8080, targetPort: http}
    {{- if $worker.metrics }}
    - {name: metrics, port: 9464, targetPort: metrics}
    {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $name }}
  labels: {{- include "stoker.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "stoker.selector" . | nindent 6 }}
      app.kubernetes.io/component: worker
{{- if not (or $store.s3.url $store.existingClaim) }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ $name }}
  labels: {{- include "stoker.labels" . | nindent 4 }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  accessModes: [{{ $store.accessMode }}]
  {{- with $store.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources: {requests: {storage: {{ $store.size | quote }}}}
{{- end }}
