name: finance
description: Checks the day's revenue against the bank's ledger, whichever of the two comes first
trigger: {events: [revenue, ledger], by: [date]}
steps:
  reconcile:
    image: busybox:1.36
    env:
      SOLD: ${{ run.events.revenue.cents }}
      BANKED: ${{ run.events.ledger.cents }}
    script: |
      echo "sold $SOLD, banked $BANKED"
      [ "$SOLD" = "$BANKED" ]
