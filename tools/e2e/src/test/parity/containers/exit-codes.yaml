name: exit-codes
defaults: {image: "busybox:1.36"}
steps:
  stops-at-the-first-failure:
    script: |
      echo first
      false
      echo not reached
  killed:
    script: kill -KILL $$
  leaves-a-process:
    script: sleep 600 & echo left
  no-such-program:
    command: [no-such-program]
