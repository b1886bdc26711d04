name: written-tables
workspace: 64Mi
steps:
  table:
    outputs: [total]
    env: {JAVA_TOOL_OPTIONS: -XX:TieredStopAtLevel=1}
    spark:
      logLevel: ERROR
      driver: {memory: 600m, cpu: 100m}
      executors: {count: 1, memory: 600m, cpu: 100m}
      sql: |
        create table numbers using parquet as select id from range(0, 100, 1, 2);
        select count(*) as total from numbers
