package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.cli.CliContext;
import dev.stoker.cli.Exit;
import dev.stoker.cli.runs.EmbeddedWorker;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.worker.StokerWorker;
import dev.stoker.worker.WorkerSettings;
import dev.stoker.worker.http.WorkerServer;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Runs pipelines from Temporal's task queue. Stopping it leaves their pods running for another.")
public final class WorkerCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(WorkerCommand.class);
    private static final Duration PATIENCE = Duration.ofSeconds(15);

    private final CliContext shell;

    @Option(
            names = "--local",
            negatable = true,
            description = "Whether runs may put steps on this machine. By default they may, unless this is a pod.")
    @Nullable
    Boolean local;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Serves /healthz, /readyz and, to the chart's users, the store.")
    @Nullable
    String listen;

    @Mixin
    ClusterOptions cluster;

    public WorkerCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        TemporalServer server = TemporalServer.configured(shell.env())
                .orElseGet(() -> TemporalServer.at(TemporalServer.DEFAULT_ADDRESS));
        Optional<KubeContext> kubernetes = cluster.find();
        Policy policy = Policy.fromEnvironment(shell.env(), Policy.DEFAULT);
        try (WorkerServer http = listen == null ? null : new WorkerServer(address(listen))) {
            if (http != null) {
                kubernetes.ifPresent(found -> http.share(Store.fromEnvironment(shell.env()), found, policy));
            }
            try (TemporalConnection temporal = connect(server)) {
                serve(
                        shell,
                        temporal,
                        kubernetes,
                        policy,
                        local,
                        http == null ? () -> {} : http::ready,
                        shell.interrupts().expect());
            }
        }
        return Exit.OK;
    }

    private static InetSocketAddress address(String text) {
        Matcher parts = Pattern.compile("(.*):(\\d{1,5})").matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) > 65_535) {
            throw Exit.usage("--listen takes HOST:PORT, or :PORT for every interface");
        }
        int port = Integer.parseInt(parts.group(2));
        return parts.group(1).isEmpty() ? new InetSocketAddress(port) : new InetSocketAddress(parts.group(1), port);
    }

    /** One that has probes waits, unready, since a restart would mend nothing. */
    private TemporalConnection connect(TemporalServer server) {
        while (true) {
            try {
                return server.connect(PATIENCE);
            } catch (Refused | Unavailable e) {
                if (listen == null) {
                    throw e;
                }
                LOG.warn("{}", e.getMessage());
                Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(1));
            }
        }
    }

    /** Works until {@code stop} completes. */
    static void serve(
            CliContext shell,
            TemporalConnection temporal,
            Optional<KubeContext> cluster,
            Policy policy,
            @Nullable Boolean localOption,
            Runnable ready,
            CompletableFuture<?> stop) {
        boolean local =
                requireNonNullElse(localOption, requireNonNullElse(policy.localSteps(), !KubeContext.isInside()));
        WorkerSettings settings = WorkerSettings.fromEnvironment(shell.env());
        List<Runner> runners = EmbeddedWorker.runners(shell, settings.store(), temporal, cluster, policy, local);
        if (runners.isEmpty()) {
            throw Exit.usage("with no kubeconfig and no local steps, this worker could run nothing");
        }
        try (StokerWorker worker = new StokerWorker(temporal, shell.taskQueue(), runners, settings)) {
            String where = cluster.map(each -> "in the namespace " + each.namespace() + " of "
                            + each.config().getMasterUrl() + (local ? ", or locally" : ""))
                    .orElse("locally only");
            LOG.info("The worker is ready on the task queue '{}'. Steps run {}.", shell.taskQueue(), where);
            ready.run();
            // A cluster that is down now may come back, and runs say what they wait for meanwhile.
            try {
                cluster.ifPresent(KubeContext::check);
            } catch (Refused | Unavailable e) {
                LOG.warn("{}", e.getMessage());
            }
            stop.join();
        }
    }
}
