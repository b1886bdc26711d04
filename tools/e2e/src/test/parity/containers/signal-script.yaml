name: signal-script
steps:
  script:
    image: busybox:1.36
    files: [saver.sh]
    script: |
      "$STOKER_FILES/saver.sh"
      echo not reached
