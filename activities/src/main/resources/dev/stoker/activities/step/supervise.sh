# shellcheck shell=sh
# Runs the command in the arguments. When told to stop, passes SIGTERM to all that the command has started, and stays
# until they have ended. It needs no other program, since an image may have none.

# A shell would give a background command no input, and have it ignore SIGINT and SIGQUIT. Bash can undo the
# second with trap, and Dash needs GNU's env for it. BusyBox has no way.
if [ -z "$BASH_VERSION" ] && env --default-signal true 2>/dev/null; then
  set -- env --default-signal=INT,QUIT "$@"
fi
exec 9<&0
(trap - INT QUIT && exec "$@") <&9 9<&- &
child=$!
exec >/dev/null 2>&1

# Sets state, parent, group and session for the process $1, or fails if it has ended.
inspect() {
  read -r stat <"/proc/$1/stat" || return 1
  # shellcheck disable=SC2086 # The fields after the program's name are numbers and a letter.
  set -- ${stat##*) }
  state=$1 parent=$2 group=$3 session=$4
  [ "$state" != Z ]
}

# Lists in tree this shell's descendants, and the orphans of its session. A sidecar's processes are neither.
find_tree() {
  tree=" $$ " before=
  while [ "$tree" != "$before" ]; do
    before=$tree
    for pid in /proc/[0-9]*; do
      pid=${pid#/proc/}
      case $tree in *" $pid "*) continue ;; esac
      inspect "$pid" || continue
      case $tree in *" $parent "* | *" $session "*) tree="$tree$pid " ;; esac
    done
  done
  tree=${tree#" $$ "}
}

# Whether the process $1 only passes on another's lines. It ends after that one, which would get SIGPIPE without it.
is_filter() {
  read -r name <"/proc/$1/comm" || return 1
  case $name in tee | cat | grep | sed | awk | gawk | mawk | ts) [ -p "/proc/$1/fd/0" ] ;; *) return 1 ;; esac
}

signal() {
  others=
  for pid in $tree; do
    is_filter "$pid" || others="$others$pid "
  done
  if [ "$others" != "$tree" ]; then
    # shellcheck disable=SC2086 # It is a list of numbers.
    kill -TERM $others
    return
  fi
  # The group gets it in one call, which no new process can slip past. Some programs, such as timeout, leave the group.
  kill -TERM "-$$"
  # From a container's first process, that call has reached those too.
  [ $$ = 1 ] || for pid in $tree; do
    inspect "$pid" && [ "$group" != $$ ] && kill -TERM "$pid"
  done
}

stop() {
  trap '' TERM INT QUIT HUP
  find_tree
  signal
  wait "$child"
  code=$?
  for pid in $tree; do
    while inspect "$pid"; do sleep 0.1 || sleep 1; done
  done
  exit "$code"
}

trap stop TERM INT QUIT HUP
wait "$child"
