name: signal-command
steps:
  command:
    image: apache/spark:4.3.0-python3
    files: [saver.sh]
    # Job control gives the program a process group of its own, as timeout does.
    command: [bash, -c, 'set -m; "$STOKER_FILES/saver.sh"; echo not reached']
