package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.support.Threads;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Definitions;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Deployments;
import dev.stoker.cli.runs.FolderRuns;
import dev.stoker.cli.runs.IdClaim;
import dev.stoker.cli.runs.RunInput;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.cli.view.Follower;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.worker.EmbeddedTemporal;
import dev.stoker.worker.EmbeddedWorker;
import dev.stoker.worker.telemetry.CommandSpan;
import dev.stoker.workflows.api.RunOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Starts a run and follows it.")
public final class RunCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "FILE|NAME", description = "A definition, or the name of a deployed pipeline.")
    String target;

    @Option(
            names = "--on",
            description = "local or kubernetes. The default is kubernetes with a Temporal server, else local.")
    @Nullable
    On on;

    @Option(names = "--id", description = "The run's id, in place of one that is made up.")
    @Nullable
    String id;

    @Mixin
    ParamOptions params;

    @Mixin
    ClusterOptions cluster;

    @Mixin
    FollowOptions following;

    public RunCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        if (id != null && !id.matches("[^\\p{Cntrl}]{1,200}")) {
            throw Exit.usage("an id is 1 to 200 characters, with no control characters");
        }
        TemporalServer server = TemporalServer.configured(shell.env()).orElse(null);
        try (CommandSpan span = new CommandSpan(shell.env(), "stoker run")) {
            return server == null ? embedded(span) : onServer(server, span);
        }
    }

    private int onServer(TemporalServer server, CommandSpan span) {
        cluster.refuseOtherCluster();
        boolean isFile = Files.isRegularFile(Path.of(target)) || target.matches("(?is).*(/.*|\\.ya?ml|\\.json)");
        RunInput fromFile = isFile ? fromFile(requireNonNullElse(on, On.kubernetes)) : null;
        try (ServerRuns runs = ServerRuns.connect(server)) {
            RunInput submission = (fromFile != null ? fromFile : deployed(runs)).traced(span.traceparent());
            if (!submission.isLocal()) {
                return following.follow(
                        shell, runs, runs.start(submission, id, shell.taskQueue()), false, Follower.Hook.NONE);
            } else if (following.detach) {
                throw Exit.usage("--detach cannot be used with --on local, whose steps run in this process");
            }
            try (EmbeddedWorker host = EmbeddedWorker.local(shell.env(), runs.temporal())) {
                return following.follow(
                        shell, runs, runs.start(submission, id, host.queue()), true, Follower.Hook.NONE);
            }
        }
    }

    private int embedded(CommandSpan span) {
        if (following.detach) {
            throw Exit.usage(
                    "--detach needs a Temporal server to hold the run; start one with stoker dev, and set TEMPORAL_ADDRESS");
        } else if (on == null && cluster.given()) {
            throw Exit.usage("with no Temporal server the run is local; add --on kubernetes to use the cluster");
        }
        // Loading Temporal takes longer than checking the file, so the two overlap.
        CompletableFuture<TemporalConnection> starting = CompletableFuture.supplyAsync(
                EmbeddedTemporal::start,
                work -> Threads.named("start").newThread(work).start());
        RunInput submission = fromFile(requireNonNullElse(on, On.local)).traced(span.traceparent());
        KubeContext kubernetes = submission.isLocal() ? null : cluster.require(shell);
        if (kubernetes != null) {
            kubernetes.check();
        }
        FolderRuns folder = new FolderRuns(shell.store());
        try (IdClaim claim = id == null ? IdClaim.NONE : folder.claim(id)) {
            shell.note("No Temporal server is set, so this run will not outlive this process.");
            try (ServerRuns runs = new ServerRuns(starting.join());
                    EmbeddedWorker host = kubernetes == null
                            ? EmbeddedWorker.local(shell.env(), runs.temporal())
                            : EmbeddedWorker.kubernetes(shell.env(), runs.temporal(), kubernetes)) {
                int code = following.follow(
                        shell, runs, runs.start(submission, id, host.queue()), true, folder.hostedBy(runs));
                // Others see that the run has ended, and need not wait for the worker to stop.
                claim.release();
                return code;
            }
        }
    }

    private RunInput fromFile(On runner) {
        Loaded loaded = Definitions.load(target, params.profile, runner.name());
        return checked(loaded, params.values(), cluster.checkedNamespace());
    }

    private RunInput deployed(ServerRuns runs) {
        Deployments.Deployed stored = new Deployments(runs.temporal()).get(target);
        RunOptions options = stored.options();
        Map<String, Object> values = new LinkedHashMap<>(options.params());
        values.putAll(params.values());
        Loaded loaded = stored.load(
                params.profile != null ? params.profile : options.profile(), on != null ? on.name() : options.on());
        return checked(loaded, values, cluster.namespace != null ? cluster.checkedNamespace() : options.namespace());
    }

    private RunInput checked(Loaded loaded, Map<String, Object> values, @Nullable String namespace) {
        loaded.warnings().forEach(warning -> shell.note(warning.render()));
        Definitions.checkParams(loaded, values);
        return RunInput.of(shell.store(), loaded, values, namespace);
    }
}
