#!/bin/sh
# Runs the parts of spark.bootstrap that lie beside this file, then the command in the arguments.
own=$(dirname "$0")
mkdir -p "$STOKER_BOOTSTRAP"

part() {
  [ -f "$own/bootstrap-$1.sh" ] || return 0
  sh -e "$own/bootstrap-$1.sh" && return 0
  echo "bootstrap: '$1' exited with code $?" | tee "${STOKER_FAILURE_NOTE:-$STOKER_OUTPUT}" >&2
  exit 97
}

part before
export PYTHONPATH="$STOKER_BOOTSTRAP/python${PYTHONPATH:+:$PYTHONPATH}"
part requirements
part after
exec "$@"
