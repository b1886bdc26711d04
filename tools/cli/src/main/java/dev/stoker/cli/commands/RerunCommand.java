package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.RunHandle;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Runs again all that failed, or one step and what follows it. Other results are kept.")
public final class RerunCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", description = "The run, open or closed.")
    String id;

    @Option(names = "--step", paramLabel = "STEP", description = "The step or item to start from.")
    @Nullable
    String step;

    @Option(names = "--all", description = "Runs every step again, and takes nothing from the cache.")
    boolean all;

    @Option(
            names = {"-f", "--file"},
            paramLabel = "FILE",
            description = "A corrected definition, for a closed run.")
    @Nullable
    String file;

    @Mixin
    ParamOptions params;

    @Mixin
    FollowOptions following;

    public RerunCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli);
                RunHandle run = client.runs(Caller.ofProcess()).rerun(request())) {
            return following.followOrDetach(cli, client, run);
        }
    }

    private RerunRequest request() {
        String refusal =
                following.detach ? "--detach cannot be used with a local run, whose steps run in this process" : null;
        RerunRequest request = RerunRequest.ofRun(id)
                .step(step)
                .all(all)
                .traceparent(cli.env().get("TRACEPARENT"))
                .host(new InProcessWorkers(cli.env(), refusal));
        if (file != null) {
            request.definition(new DefinitionArgument(file));
        }
        if (params.any()) {
            request.params(params.values()).profile(params.profile);
        }
        return request;
    }
}
