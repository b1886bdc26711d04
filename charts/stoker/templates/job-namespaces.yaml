{{- $name := include "stoker.name" . }}
{{- range $namespace := .Values.jobNamespaces }}
{{- $meta := printf "namespace: %q\nlabels:\n%s" $namespace (include "stoker.labels" $ | indent 2) }}
{{- /* A namespace that is there stays its owner's. One that the chart makes outlasts it, with its users' data. */}}
{{- if not (lookup "v1" "Namespace" "" $namespace) }}
---
apiVersion: v1
kind: Namespace
metadata:
  name: {{ quote $namespace }}
  labels: {pod-security.kubernetes.io/enforce: {{ $.Values.podSecurity }}}
  annotations: {helm.sh/resource-policy: keep}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: stoker-worker
  {{- $meta | nindent 2 }}
rules:
  - {apiGroups: [""], resources: [pods], verbs: [create, get, list, watch, patch, delete]}
  - {apiGroups: [""], resources: [pods/log], verbs: [get]}
  - {apiGroups: [""], resources: [pods/exec], verbs: [create, get]}
  - {apiGroups: [""], resources: [events], verbs: [list, watch]}
  - {apiGroups: [""], resources: [services, configmaps, secrets, persistentvolumeclaims], verbs: [create, get, list, patch, delete]}
  - {apiGroups: [networking.istio.io], resources: [virtualservices], verbs: [create, get, list, patch, delete]}
  - {apiGroups: [metrics.k8s.io], resources: [pods], verbs: [list]}
  - {apiGroups: [authorization.k8s.io], resources: [localsubjectaccessreviews], verbs: [create]}
  {{- /* For fitting pods to the namespace, and for stoker doctor. */}}
  - {apiGroups: [""], resources: [limitranges, resourcequotas], verbs: [list]}
  - {apiGroups: [""], resources: [namespaces], resourceNames: [{{ quote $namespace }}], verbs: [get]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: stoker-worker
  {{- $meta | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: stoker-worker}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ $.Release.Namespace | quote }}}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: stoker-executor
  {{- $meta | nindent 2 }}
  annotations: {{ toJson $.Values.spark.executorAnnotations }}
automountServiceAccountToken: false
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: stoker-driver
  {{- $meta | nindent 2 }}
  annotations: {{ toJson $.Values.spark.driverAnnotations }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: stoker-driver
  {{- $meta | nindent 2 }}
rules:
  - {apiGroups: [""], resources: [pods], verbs: [create, get, list, watch, patch, delete, deletecollection]}
  - {apiGroups: [""], resources: [configmaps], verbs: [create, deletecollection]}
  - {apiGroups: [""], resources: [persistentvolumeclaims], verbs: [create, list, deletecollection]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: stoker-driver
  {{- $meta | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: stoker-driver}
subjects:
  - {kind: ServiceAccount, name: stoker-driver, namespace: {{ quote $namespace }}}
---
apiVersion: v1
kind: Secret
metadata:
  name: stoker-store
  {{- $meta | nindent 2 }}
data:
  token: {{ lookup "v1" "Secret" $namespace "stoker-store" | dig "data" "token" (randAlphaNum 43 | b64enc) | quote }}
  namespace: {{ b64enc $.Release.Namespace | quote }}
  service: {{ b64enc $name | quote }}
  serviceAccount: {{ b64enc $name | quote }}
  {{- /* stoker doctor builds its sample pods as the worker would. */}}
  {{- range $variable, $value := include "stoker.podSettings" $ | fromYaml }}
  {{ $variable }}: {{ dig $variable $value ($.Values.worker.env | default dict) | toString | b64enc | quote }}
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: stoker-user
  {{- $meta | nindent 2 }}
rules:
  - {apiGroups: [""], resources: [secrets], resourceNames: [stoker-store], verbs: [get]}
  - {apiGroups: [""], resources: [pods], verbs: [get, list]}
  - {apiGroups: [""], resources: [pods/log], verbs: [get]}
{{- $users := list }}
{{- range $.Values.users }}
{{- if has $namespace (.jobNamespaces | default $.Values.jobNamespaces) }}
{{- $users = append $users (omit . "jobNamespaces") }}
{{- end }}
{{- end }}
{{- if $users }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: stoker-user
  {{- $meta | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: stoker-user}
subjects: {{ toJson $users }}
{{- end }}
{{- end }}
