#!/bin/sh
# usage: start.sh PACKAGE...   Installs the packages unless the same were installed before, then runs JupyterLab.
set -eu

# Hadoop refuses a user id that has no name, and only some runtimes give an assigned one a name.
if ! getent passwd "$(id -u)" >/dev/null; then
  echo "spark:x:$(id -u):$(id -g)::$HOME:/bin/bash" >/tmp/passwd
  export LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_PASSWD=/tmp/passwd NSS_WRAPPER_GROUP=/etc/group
fi

packages=$HOME/.packages
wanted="$(python3 --version) $*"
if [ $# -gt 0 ] && [ "$(cat "$packages/installed" 2>/dev/null)" != "$wanted" ]; then
  rm -rf "$packages"
  PYTHONUSERBASE=$packages PIP_BREAK_SYSTEM_PACKAGES=1 python3 -m pip install --user --no-cache-dir --no-compile --no-warn-script-location "$@"
  mkdir -p "$packages" && echo "$wanted" >"$packages/installed"
fi

export PYTHONUSERBASE="$packages" PATH="$packages/bin:$PATH" PYTHONPATH="/etc/notebook${PYTHONPATH:+:$PYTHONPATH}"
for library in "$SPARK_HOME"/python/lib/*.zip; do PYTHONPATH=$PYTHONPATH:$library; done
mkdir -p "$HOME/notebooks"
cd "$HOME/notebooks"
exec jupyter lab --config /etc/notebook/jupyter_settings.py
