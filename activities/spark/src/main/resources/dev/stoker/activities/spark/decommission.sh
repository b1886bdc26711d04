#!/bin/sh
# An executor's pre-stop hook. SIGPWR has it finish its tasks and hand its blocks over, and then it exits.
for process in /proc/[0-9]*; do
  if [ "$(cat "$process/comm" 2>/dev/null)" = java ] && grep -qs KubernetesExecutorBackend "$process/cmdline"; then
    kill -s PWR "${process#/proc/}"
    while [ -d "$process" ]; do sleep 1; done
  fi
done
