# shellcheck shell=bash
# What the control plane's and the nodes' scripts share. They set `home`, the folder of their logs and process ids.

export control_address=10.89.0.1

node_address() { echo "10.89.0.$((10 + ${1#node}))"; }
pod_range() { echo "10.88.$((16 * ${1#node})).0/20"; }

# Runs a service, and starts it again when it ends, so that tests can kill it. Its id is in pids/NAME.
serve() {
  local name=$1
  shift
  (while :; do
    "$@" >>"${home:?}/logs/$name.log" 2>&1 &
    echo $! >"$home/pids/$name"
    wait $! || true
    sleep 1
  done) &
}

# Moves the calling shell into a new control group, in each controller. usage: join_cgroups CPU_SHARES <FOLDERS
join_cgroups() {
  local group
  while read -r group; do
    mkdir -p "$group"
    if [ -f "$group/cpuset.cpus" ]; then
      cat "$group/../cpuset.cpus" >"$group/cpuset.cpus"
      cat "$group/../cpuset.mems" >"$group/cpuset.mems"
    fi
    [ ! -f "$group/cpu.shares" ] || echo "$1" >"$group/cpu.shares"
    echo "$BASHPID" >"$group/cgroup.procs"
  done
}
