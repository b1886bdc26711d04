name: folders
workspace: 16Mi
defaults: {image: "busybox:1.36"}
steps:
  write:
    script: |
      echo scratch > in-the-working-folder
      cat in-the-working-folder
      test "$(cd "$PWD" && pwd -P)" = "$(pwd -P)"
      cd "$STOKER_WORKSPACE"
      echo shared > file
  read:
    needs: write
    files: [saver.sh]
    script: |
      test ! -e file
      cat "$STOKER_WORKSPACE/file"
      cd "$STOKER_FILES"
      head -n 1 saver.sh
      echo "read $(wc -c) bytes of input"
