# shellcheck shell=sh
# What the launchers of a checkout and of an archive share.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

fail() {
  echo "stoker: $1" >&2
  exit 3
}

command -v "$java" >/dev/null || fail "Java 17 or later is needed: put it on the PATH, or set JAVA_HOME"

# usage: archive_classes JAR PIPELINE ARCHIVE
# An archive of the classes that a run loads halves the start-up time. Any change to a jar makes it useless, though never wrong.
archive_classes() {
  env -i PATH="$PATH" HOME="$3.$$.home" TEMPORAL_CONFIG_FILE=/dev/null "$java" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC \
    -XX:ArchiveClassesAtExit="$3.$$" -jar "$1" run "$2" </dev/null >/dev/null 2>&1 || : >"$3.$$"
  mv -f "$3.$$" "$3" 2>/dev/null || : >"$3"
  rm -rf "$3.$$.home"
}

# usage: launch JAR ARCHIVE PLUGINS ARGUMENTS...
launch() {
  jar=$1 classes=$2 plugins=$3
  shift 3
  # In any other locale, Java would damage arguments and file names that are not ASCII.
  case ${LC_ALL:-${LC_CTYPE:-${LANG:-}}} in
  *[Uu][Tt][Ff]*8*) ;;
  *) if [ "$(uname)" = Darwin ]; then export LC_ALL=en_US.UTF-8; else export LC_ALL=C.UTF-8; fi ;;
  esac

  rows=0
  if [ -t 2 ]; then
    rows=$(stty size 0<&2 2>/dev/null | cut -d' ' -f1)
    [ "${rows:-0}" -gt 0 ] || rows=24
  fi

  # The optimizing compiler costs a worker more than it saves, except for TLS and hashing; see docs/performance.md.
  case ${1:-} in
  worker | dev) tuning="-XX:+ExitOnOutOfMemoryError -Dstoker.optimizeOnlyCrypto=true -XX:ReservedCodeCacheSize=128m" ;;
  *) tuning="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC" ;;
  esac

  # shellcheck disable=SC2086 # Both variables hold lists of options.
  exec "$java" -XX:SharedArchiveFile="$classes" -Xlog:disable -XX:-UsePerfData -Dfile.encoding=UTF-8 \
    -Dstoker.rows="$rows" -Dstoker.plugins="$plugins" $tuning ${STOKER_JAVA_OPTS:-} -jar "$jar" "$@"
}
