name: marts
description: Sums the day's orders by country
schedule: {cron: "0 5 * * *", timeZone: Europe/Paris, due: 3h}
params:
  lake: {default: /tmp/lake, description: A folder or bucket that all three pipelines share}
defaults:
  image: apache/spark:4.3.0-python3
steps:
  orders:
    wait: {pipeline: orders}
    timeout: 12h
  revenue:
    needs: orders
    outputs: [cents]
    spark: {main: sum_revenue.py, args: ["${{ params.lake }}", "${{ run.date }}"]}
    emits:
      revenue: {date: "${{ run.date }}", cents: "${{ outputs.cents }}"}
