package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.Runs;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.worker.telemetry.CommandSpan;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Starts a run and follows it.")
public final class RunCommand implements Callable<Integer> {
    private final CliContext cli;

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

    @Option(
            names = "--date",
            paramLabel = "WHEN",
            description = "The day or time that the run is for. A deployed pipeline's run then counts in the calendar.")
    @Nullable
    String date;

    @Mixin
    ParamOptions params;

    @Mixin
    ClusterOptions cluster;

    @Mixin
    FollowOptions following;

    public RunCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli);
                CommandSpan span = new CommandSpan(cli.env(), "stoker run");
                RunHandle run = start(client, span)) {
            return following.followOrDetach(cli, client, run);
        }
    }

    private RunHandle start(StokerClient client, CommandSpan span) {
        Runs runs = client.runs(Caller.ofProcess());
        if (client.hasTemporalServer()) {
            cluster.refuseOtherCluster();
            StartRequest request = targetIsFile() ? fromFile() : StartRequest.ofDeployed(target);
            String refusal = following.detach
                    ? "--detach cannot be used with --on local, whose steps run in this process"
                    : null;
            return runs.start(withOptions(request, span).host(new InProcessWorkers(cli.env(), refusal)));
        }
        if (following.detach) {
            throw Exit.usage(
                    "--detach needs a Temporal server to hold the run; start one with stoker dev, and set TEMPORAL_ADDRESS");
        }
        if (on == null && cluster.given()) {
            throw Exit.usage("with no Temporal server the run is local; add --on kubernetes to use the cluster");
        }
        return runs.startEmbedded(withOptions(fromFile(), span), new InProcessTemporal(cli, cluster));
    }

    /** A target that only looks like a path counts too, so that a misspelled one is reported as a missing file. */
    private boolean targetIsFile() {
        return Files.isRegularFile(Path.of(target)) || target.matches("(?is).*(/.*|\\.ya?ml|\\.json)");
    }

    private StartRequest fromFile() {
        return StartRequest.of(new DefinitionArgument(target));
    }

    private StartRequest withOptions(StartRequest request, CommandSpan span) {
        return request.id(id)
                .date(date)
                .params(params.values())
                .profile(params.profile)
                .on(On.name(on))
                .namespace(cluster.namespace)
                .traceparent(span.traceparent())
                .onWarning(warning -> cli.note(warning.render()));
    }
}
