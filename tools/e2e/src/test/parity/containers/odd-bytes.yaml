name: odd-bytes
defaults: {image: "busybox:1.36"}
steps:
  text:
    script: |
      printf 'v=żółć 🚂\n' | tee "$STOKER_OUTPUT"
      printf 'caf\351\r\n\nlast'
  latin-in-the-file:
    script: printf 'v=caf\351\n' > "$STOKER_OUTPUT"
  latin-printed:
    outputs: [v]
    script: printf '%sv=caf\351%s\n' "$STOKER_OUTPUT_MARK" "$STOKER_OUTPUT_MARK"
  after-a-progress-bar:
    outputs: [v]
    script: printf '\r100%%'; echo "${STOKER_OUTPUT_MARK}v=1$STOKER_OUTPUT_MARK"
