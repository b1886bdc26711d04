{{- define "notebook.name" -}}
{{- ternary .Release.Name (printf "%s-notebook" .Release.Name) (contains "notebook" .Release.Name) | trunc 50 | trimSuffix "-" -}}
{{- end }}

{{- define "notebook.labels" -}}
app.kubernetes.io/name: notebook
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* User 185 is the one that Spark's images name. */}}
{{- define "notebook.pod" -}}
enableServiceLinks: false
serviceAccountName: {{ include "notebook.name" . }}
imagePullSecrets:
  {{- range .Values.imagePullSecrets }}
  - name: {{ . | quote }}
  {{- else }} []
  {{- end }}
securityContext:
  runAsNonRoot: true
  {{- if not .Values.assignedIds }}
  runAsUser: 185
  fsGroup: 185
  {{- end }}
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
{{- end }}

{{- define "notebook.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  capabilities: {drop: [ALL]}
{{- end }}

{{- define "notebook.executor" -}}
apiVersion: v1
kind: Pod
metadata:
  labels: {{- include "notebook.labels" . | nindent 4 }}
    app.kubernetes.io/component: executor
spec:
  {{- include "notebook.pod" . | nindent 2 }}
  automountServiceAccountToken: false
  nodeSelector: {{ toJson .Values.executors.nodeSelector }}
  tolerations: {{ toJson .Values.executors.tolerations }}
  containers:
    - name: executor
      {{- /* Only Spark's own user and group may write to the image's working folder. */}}
      {{- if .Values.assignedIds }}
      workingDir: /tmp
      {{- end }}
      {{- include "notebook.containerSecurity" . | nindent 6 }}
      env:
        - name: _SPARK_AUTH_SECRET
          valueFrom: {secretKeyRef: {name: {{ include "notebook.name" . }}, key: auth-base64}}
      volumeMounts: [{name: auth, mountPath: /etc/notebook}]
  volumes:
    - {name: auth, secret: {secretName: {{ include "notebook.name" . }}, items: [{key: auth, path: auth}]}}
{{- end }}

{{- define "notebook.files" -}}
{{ (.Files.Glob "files/*.{py,sh}").AsConfig }}
executor.yaml: {{ include "notebook.executor" . | quote }}
settings: {{ .Values.settings | quote }}
{{- end }}
