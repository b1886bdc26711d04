"""Writes a day's revenue by country, and gives its total as the output `cents`."""

import os
import sys
from pathlib import Path

from pyspark.sql import SparkSession, functions

lake, day = sys.argv[1:]
spark = SparkSession.builder.getOrCreate()
revenue = spark.read.parquet(f"{lake}/orders/day={day}").groupBy("country").agg(functions.sum("cents").alias("cents"))
revenue.write.mode("overwrite").parquet(f"{lake}/revenue/day={day}")
total = sum(row.cents for row in revenue.collect())
Path(os.environ["STOKER_OUTPUT"]).write_text(f"cents={total}\n")
