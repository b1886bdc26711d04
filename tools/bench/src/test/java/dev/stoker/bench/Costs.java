package dev.stoker.bench;

import dev.stoker.e2e.rig.Space;
import dev.stoker.runners.local.ProcessTree;
import java.time.Duration;

/** CPU time, and the calls about pods that the API server has answered for all of its clients. */
record Costs(Duration worker, Duration temporal, long podCalls) {
    static Costs soFar(ProcessTree worker, ProcessTree temporal) {
        return new Costs(cpu(worker), cpu(temporal), countPodCalls());
    }

    static Duration cpu(ProcessTree process) {
        return process.process().info().totalCpuDuration().orElseThrow();
    }

    private static long countPodCalls() {
        return Space.CLIENT
                .raw("/metrics")
                .lines()
                .filter(line -> line.startsWith("apiserver_request_total{") && line.contains("resource=\"pods\""))
                .mapToLong(line -> (long) Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }

    Costs since(Costs before) {
        return new Costs(worker.minus(before.worker), temporal.minus(before.temporal), podCalls - before.podCalls);
    }

    void printForEachOf(int count, String what) {
        Figures.print(
                "each %s: %.0f ms of the worker's CPU, %.0f ms of Temporal's, %.1f calls about pods",
                what,
                (double) worker.toMillis() / count,
                (double) temporal.toMillis() / count,
                (double) podCalls / count);
    }
}
