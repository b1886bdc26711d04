id: totals
placement:
  clusterSelector:
    clusterLabels: {pool: nightly}
parameters:
  - name: COUNT
    fields: ["jobs['sum'].pysparkJob.args[0]"]
    validation:
      regex: {regexes: ['\d+']}
jobs:
  - stepId: sum
    pysparkJob:
      mainPythonFileUri: total.py
      args: ['1']
      properties:
        spark.driver.memory: 512m
        spark.executor.memory: 512m
        spark.driver.extraJavaOptions: -XX:TieredStopAtLevel=1
        spark.executor.extraJavaOptions: -XX:TieredStopAtLevel=1
        spark.executor.instances: '1'
        spark.kubernetes.driver.request.cores: 100m
        spark.kubernetes.executor.request.cores: 100m
