name: long-values
defaults: {image: "busybox:1.36", retry: {attempts: 2, delay: 1s}}
steps:
  give:
    outputs: [fits, too-long]
    script: |
      sleep 2 # the kubelet would put the opening mark, from the other stream, into a long line that is printed at once
      printf '%0100000d\n' 1
      printf '%sfits=%0100000d%s\n' "$STOKER_OUTPUT_MARK" 1 "$STOKER_OUTPUT_MARK"
      printf '%stoo-long=%0140000d%s\n' "$STOKER_OUTPUT_MARK" 1 "$STOKER_OUTPUT_MARK"
  fits:
    needs: give
    args: ["${{ steps.give.outputs.fits }}"]
    script: echo "${#1}"
  too-long:
    needs: give
    env: {VALUE: "${{ steps.give.outputs.too-long }}"}
    script: echo not reached
  overfull-file:
    script: printf 'v=%05000d\n' 1 > "$STOKER_OUTPUT"
