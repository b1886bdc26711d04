name: orders
description: Loads a day's raw orders once they have landed
schedule: {cron: "0 4 * * *", timeZone: Europe/Paris, due: 3h}
params:
  lake: {default: /tmp/lake, description: A folder or bucket that all three pipelines share}
defaults:
  image: apache/spark:4.3.0-python3
steps:
  landed:
    wait: {file: "${{ params.lake }}/landing/${{ run.date }}/_SUCCESS", every: 5s}
    timeout: 12h
  load:
    needs: landed
    spark: {main: load_orders.py, args: ["${{ params.lake }}", "${{ run.date }}"]}
