#!/bin/sh
# Tells Spark the addresses of the GPUs that an executor's container was given.
set -e
indexes=$(nvidia-smi --query-gpu=index --format=csv,noheader)
printf '{"name": "gpu", "addresses": [%s]}\n' "$(echo "$indexes" | sed 's/.*/"&"/' | paste -s -d, -)"
