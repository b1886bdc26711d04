name: buffering
steps:
  python:
    image: apache/spark:4.3.0-python3
    command: [python3, -c, "import time; print('stop me', end='\\nno line end'); time.sleep(600)"]
