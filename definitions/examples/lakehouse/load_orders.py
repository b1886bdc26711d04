"""Turns a day's landed CSV files into that day's partition. Running it again replaces the partition."""

import sys

from pyspark.sql import SparkSession

lake, day = sys.argv[1:]
spark = SparkSession.builder.getOrCreate()
orders = spark.read.csv(f"{lake}/landing/{day}", schema="id long, country string, cents long", mode="FAILFAST")
orders.dropDuplicates(["id"]).write.mode("overwrite").parquet(f"{lake}/orders/day={day}")
