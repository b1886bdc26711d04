package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.MarkRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Settles a step by hand. The run goes on from that result.")
public final class MarkCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(index = "0", paramLabel = "ID", description = "The run, open or closed.")
    String id;

    @Mixin
    DateOption day;

    @Parameters(index = "1", paramLabel = "STEP", description = "The step or item.")
    String step;

    @Parameters(index = "2", paramLabel = "PHASE", description = "succeeded, skipped or failed.")
    String phase;

    @Option(
            names = "--output",
            paramLabel = "NAME=VALUE",
            description = "An output of a step that is marked succeeded.")
    Map<String, String> outputs = new LinkedHashMap<>();

    @Option(names = "--comment", paramLabel = "TEXT", description = "Why. It becomes part of the step's message.")
    @Nullable
    String comment;

    public MarkCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        Phase marked = parsedPhase();
        try (StokerClient client = Clients.open(cli);
                RunHandle run = client.runs(Caller.ofProcess())
                        .mark(MarkRequest.of(day.runId(client, id), step, marked)
                                .outputs(outputs)
                                .comment(comment)
                                .host(new InProcessWorkers(cli.env(), null)))) {
            cli.note("Marked " + step + " " + phase.toLowerCase(Locale.ROOT));
            // Steps that run in this process need it until the run ends.
            return run.isHosted() ? new FollowOptions().followOrDetach(cli, client, run) : Exit.OK;
        }
    }

    private Phase parsedPhase() {
        return Stream.of(Phase.Succeeded, Phase.Skipped, Phase.Failed)
                .filter(each -> each.name().equalsIgnoreCase(phase))
                .findFirst()
                .orElseThrow(
                        () -> Exit.usage("a step is marked succeeded, skipped or failed, not " + Texts.quote(phase)));
    }
}
