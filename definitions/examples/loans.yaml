name: loans
description: Counts and sums made-up loans by country, in two Spark jobs side by side
params:
  rows: {type: integer, default: 200000, min: 1}
  seed: {type: integer, default: 2026, min: 1, max: 2147483646}
  logLevel: {enum: [WARN, INFO], default: WARN}
workspace: {size: 1Gi}
defaults:
  image: apache/spark:4.3.0-python3
  spark:
    main: loans/target/loans.jar # ./stoker builds it from loans/src
    driver: {memory: 512m, cpu: 250m}
    executors: {count: 2, memory: 512m, cpu: 250m}
    logLevel: ${{ params.logLevel }}
    conf:
      spark.sql.shuffle.partitions: 4
      # The job is so short that the first executor would do it all. These wait for both, and spread its tasks.
      spark.scheduler.minRegisteredResourcesRatio: 1.0
      spark.scheduler.maxRegisteredResourcesWaitingTime: 10m
      spark.locality.wait: 0
steps:
  make:
    spark:
      class: dev.stoker.examples.MakeLoans
      args: ["${{ run.workspace }}/loans.csv", "${{ params.rows }}", "${{ params.seed }}"]
  count:
    needs: make
    spark:
      class: dev.stoker.examples.ByCountry
      args: ["${{ run.workspace }}/loans.csv", count]
  sum:
    needs: make
    spark:
      class: dev.stoker.examples.ByCountry
      args: ["${{ run.workspace }}/loans.csv", sum]
  check:
    needs: [count, sum]
    env:
      COUNTS: ${{ steps.count.outputs.totals }}
      SUMS: ${{ steps.sum.outputs.totals }}
    resources: {cpu: 100m, memory: 64Mi}
    script: | # works the totals out again without Spark
      totals=$(awk -F, 'NR > 1 { n[$2]++; s[$2] += $3 } END { for (c in n) printf "%s %d %.0f\n", c, n[c], s[c] }' \
        "$STOKER_WORKSPACE/loans.csv" | sort)
      [ "$COUNTS" = "$(echo "$totals" | awk '{ print $1 ":" $2 }' | xargs)" ] || { echo "wrong counts: $COUNTS"; exit 1; }
      [ "$SUMS" = "$(echo "$totals" | awk '{ print $1 ":" $3 }' | xargs)" ] || { echo "wrong sums: $SUMS"; exit 1; }
      echo "$totals" | awk 'BEGIN { printf "%-8s %8s %12s\n", "country", "loans", "amount" }
        { printf "%-8s %8d %12.0f\n", $1, $2, $3; n += $2; s += $3 }
        END { printf "%-8s %8d %12.0f\n", "total", n, s }'
profiles:
  spread: # each job's driver and executors on different nodes, where there are enough
    workspace: {accessMode: ReadWriteMany, storageClass: shared} # name a class of your cluster that many nodes can mount
    defaults:
      pod:
        spec:
          affinity:
            podAntiAffinity:
              preferredDuringSchedulingIgnoredDuringExecution:
                - weight: 100
                  podAffinityTerm:
                    topologyKey: kubernetes.io/hostname
                    labelSelector: {}
                    matchLabelKeys: [stoker.dev/key, stoker.dev/step]
