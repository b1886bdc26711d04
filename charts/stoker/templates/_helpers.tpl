{{- define "stoker.name" -}}
{{- ternary .Release.Name (printf "%s-stoker" .Release.Name) (contains "stoker" .Release.Name) | trunc 50 | trimSuffix "-" -}}
{{- end }}

{{/* For objects outside the release's namespace, where another release may have the same name. */}}
{{- define "stoker.globalName" -}}
{{ .Release.Namespace }}-{{ include "stoker.name" . }}
{{- end }}

{{- define "stoker.selector" -}}
app.kubernetes.io/name: stoker
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "stoker.labels" -}}
{{ include "stoker.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "stoker.image" -}}
image: "{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{- end }}

{{- define "stoker.pod" -}}
enableServiceLinks: false
imagePullSecrets:
  {{- range .Values.imagePullSecrets }}
  - name: {{ . | quote }}
  {{- else }} []
  {{- end }}
nodeSelector: {{ toJson .Values.worker.nodeSelector }}
tolerations: {{ toJson .Values.worker.tolerations }}
securityContext:
  runAsNonRoot: true
  {{- if not .Values.assignedIds }}
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  {{- end }}
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
{{- end }}

{{- define "stoker.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}

{{- define "stoker.temporalEnv" -}}
{{- $temporal := .Values.temporal -}}
- {name: TEMPORAL_ADDRESS, value: {{ $temporal.address | default (printf "%s-temporal:7233" (include "stoker.name" .)) | quote }}}
- {name: TEMPORAL_NAMESPACE, value: {{ $temporal.namespace | quote }}}
- {name: STOKER_TASK_QUEUE, value: {{ $temporal.taskQueue | quote }}}
{{- with $temporal.apiKeySecret }}
- name: TEMPORAL_API_KEY
  valueFrom: {secretKeyRef: {name: {{ quote . }}, key: apiKey}}
{{- end }}
{{- if or $temporal.tls.enabled $temporal.apiKeySecret $temporal.tls.caSecret $temporal.tls.clientSecret }}
- {name: TEMPORAL_TLS, value: "true"}
{{- end }}
{{- with $temporal.tls.serverName }}
- {name: TEMPORAL_TLS_SERVER_NAME, value: {{ quote . }}}
{{- end }}
{{- if $temporal.tls.caSecret }}
- {name: TEMPORAL_TLS_SERVER_CA_CERT_PATH, value: /etc/stoker/ca.crt}
{{- end }}
{{- if $temporal.tls.clientSecret }}
- {name: TEMPORAL_TLS_CLIENT_CERT_PATH, value: /etc/stoker/tls.crt}
- {name: TEMPORAL_TLS_CLIENT_KEY_PATH, value: /etc/stoker/tls.key}
{{- end }}
{{- end }}

{{/* The defaults are repeated here, since --reuse-values leaves out those that the last chart lacked. */}}
{{- define "stoker.port" -}}
{{ .Values.worker.port | default 8080 | int }}
{{- end }}

{{/* The variables that shape steps' pods. */}}
{{- define "stoker.podSettings" -}}
STOKER_ASSIGNED_IDS: {{ if .Values.assignedIds }}"true"{{ else }}""{{ end }}
STOKER_EPHEMERAL_STORAGE: {{ .Values.worker.ephemeralStorage | default "limit" | quote }}
STOKER_HELPER_IMAGE: {{ .Values.worker.helperImage | default "" | quote }}
STOKER_POD_S3_ENDPOINT: {{ .Values.store.s3.podEndpoint | default "" | quote }}
{{- end }}

{{- define "stoker.volumes" -}}
- {name: tmp, emptyDir: {}}
- name: settings
  projected:
    sources:
      - configMap: {name: {{ include "stoker.name" . }}}
      {{- with .Values.temporal.tls.caSecret }}
      - secret: {name: {{ quote . }}, items: [{key: ca.crt, path: ca.crt}]}
      {{- end }}
      {{- with .Values.temporal.tls.clientSecret }}
      - secret: {name: {{ quote . }}, items: [{key: tls.crt, path: tls.crt}, {key: tls.key, path: tls.key}]}
      {{- end }}
{{- end }}

{{- define "stoker.mounts" -}}
- {name: tmp, mountPath: /tmp}
- {name: settings, mountPath: /etc/stoker, readOnly: true}
{{- end }}

{{- define "stoker.policy" -}}
{{ merge (dict "namespaces" .Values.jobNamespaces) .Values.policy | toYaml }}
{{- end }}

{{/* Not empty if only one node at a time can mount the store. */}}
{{- define "stoker.storeIsSingle" -}}
{{- if and (not .Values.store.s3.url) (ne .Values.store.accessMode "ReadWriteMany") }}yes{{ end -}}
{{- end }}
