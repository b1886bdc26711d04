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
    stoker.dev/run: "run-1"
    app.kubernetes.io/managed-by: "stoker"
    stoker.dev/attempt: "2"
    stoker.dev/installation: "here"
    stoker.dev/key: "key"
    stoker.dev/role: "step"
    stoker.dev/step: "a"
  name: "p-a-3c22b9d3b5-2"
  namespace: "jobs"
spec:
  containers:
  - args:
    - ""
    command:
    - "sh"
    - "-c"
    - |-
      echo ::stoker-start::; echo ::stoker-start:: >&2
      if [ -z "$$BASH_VERSION" ] && env --default-signal true 2>/dev/null; then
      set -- env --default-signal=INT,QUIT "$$@"
      fi
      exec 9<&0
      (trap - INT QUIT && exec "$$@") <&9 9<&- &
      child=$$!
      exec >/dev/null 2>&1
      inspect() {
      read -r stat <"/proc/$$1/stat" || return 1
      set -- $${stat##*) }
      state=$$1 parent=$$2 group=$$3 session=$$4
      [ "$$state" != Z ]
      }
      find_tree() {
      tree=" $$$$ " before=
      while [ "$$tree" != "$$before" ]; do
      before=$$tree
      for pid in /proc/[0-9]*; do
      pid=$${pid#/proc/}
      case $$tree in *" $$pid "*) continue ;; esac
      inspect "$$pid" || continue
      case $$tree in *" $$parent "* | *" $$session "*) tree="$$tree$$pid " ;; esac
      done
      done
      tree=$${tree#" $$$$ "}
      }
      is_filter() {
      read -r name <"/proc/$$1/comm" || return 1
      case $$name in tee | cat | grep | sed | awk | gawk | mawk | ts) [ -p "/proc/$$1/fd/0" ] ;; *) return 1 ;; esac
      }
      signal() {
      others=
      for pid in $$tree; do
      is_filter "$$pid" || others="$$others$$pid "
      done
      if [ "$$others" != "$$tree" ]; then
      kill -TERM $$others
      return
      fi
      kill -TERM "-$$$$"
      [ $$$$ = 1 ] || for pid in $$tree; do
      inspect "$$pid" && [ "$$group" != $$$$ ] && kill -TERM "$$pid"
      done
      }
      stop() {
      trap '' TERM INT QUIT HUP
      find_tree
      signal
      wait "$$child"
      code=$$?
      for pid in $$tree; do
      while inspect "$$pid"; do sleep 0.1 || sleep 1; done
      done
      exit "$$code"
      }
      trap stop TERM INT QUIT HUP
      wait "$$child"
    - "stoker-supervisor"
    - "sh"
    - "-e"
    - "-c"
    - "echo $$$$"
    - "script"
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
    - name: "PYTHONUNBUFFERED"
      value: "1"
    - name: "A"
      value: "a$$$$b $$(HOME)"
    - name: "T"
      valueFrom:
        secretKeyRef:
          key: "k"
          name: "s"
    image: "i"
    name: "main"
    resources:
      limits:
        memory: "512Mi"
      requests:
        cpu: "500m"
        memory: "512Mi"
    securityContext:
      allowPrivilegeEscalation: false
    stdin: true
    terminationMessagePath: "/dev/termination-log"
    volumeMounts:
    - mountPath: "/a"
      name: "claim-2e7d2c03"
    - mountPath: "/b"
      name: "claim-2e7d2c03"
      subPath: "b"
  enableServiceLinks: false
  nodeSelector:
    pool: "p"
  restartPolicy: "Never"
  securityContext:
    seccompProfile:
      type: "RuntimeDefault"
  shareProcessNamespace: true
  tolerations:
  - key: "spot"
    operator: "Exists"
  volumes:
  - name: "claim-2e7d2c03"
    persistentVolumeClaim:
      claimName: "c"
