package dev.stoker.cli.commands;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.support.Threads;
import dev.stoker.cli.context.CliContext;
import dev.stoker.client.definition.RunInput;
import dev.stoker.client.runs.EmbeddedHost;
import dev.stoker.client.runs.WorkerHost;
import dev.stoker.worker.EmbeddedTemporal;
import dev.stoker.worker.EmbeddedWorker;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The Temporal and the worker of a run that has no server. */
final class InProcessTemporal implements EmbeddedHost {
    private final CliContext cli;
    private final ClusterOptions cluster;
    private final CompletableFuture<TemporalConnection> starting;
    private @Nullable KubeContext kubernetes;

    InProcessTemporal(CliContext cli, ClusterOptions cluster) {
        this.cli = cli;
        this.cluster = cluster;
        // Loading Temporal takes longer than checking the definition, so it begins now and the two overlap.
        this.starting = CompletableFuture.supplyAsync(
                EmbeddedTemporal::start,
                work -> Threads.named("start").newThread(work).start());
    }

    @Override
    public void checkCanRun(RunInput input) {
        if (!input.isLocal()) {
            kubernetes = cluster.require(cli);
            kubernetes.check();
        }
    }

    @Override
    public TemporalConnection startTemporal() {
        cli.note("No Temporal server is set, so this run will not outlive this process.");
        return starting.join();
    }

    @Override
    public WorkerHost.Hosted startWorker(TemporalConnection temporal) {
        return InProcessWorkers.hosted(
                kubernetes == null
                        ? EmbeddedWorker.local(cli.env(), temporal)
                        : EmbeddedWorker.kubernetes(cli.env(), temporal, kubernetes));
    }
}
