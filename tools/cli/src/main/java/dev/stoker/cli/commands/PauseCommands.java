package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.pipelines.Pipelines;
import dev.stoker.client.runs.Runs;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that take a run's id or, if no run has that id, a deployed pipeline's name. */
public final class PauseCommands {
    private PauseCommands() {}

    abstract static class Switch implements Callable<Integer> {
        final CliContext cli;

        @Parameters(paramLabel = "ID|NAME", description = "A run, or a deployed pipeline.")
        String target;

        @Option(names = "--pipeline", description = "Means the pipeline, even if a run has its name as its id.")
        boolean isPipeline;

        @Mixin
        DateOption day;

        Switch(CliContext cli) {
            this.cli = cli;
        }

        /** Returns the message for the user. */
        abstract String ofRun(Runs runs);

        abstract String ofPipeline(Pipelines pipelines);

        @Override
        public Integer call() {
            if (isPipeline && day.date != null) {
                throw Exit.usage("--date names one run, and --pipeline the whole pipeline; give only one");
            }
            try (StokerClient client = Clients.open(cli)) {
                if (day.date != null) {
                    target = day.runId(client, target);
                    cli.note(ofRun(client.runs(Caller.ofProcess())));
                } else {
                    cli.note(isPipeline ? ofPipeline(client.pipelines(Caller.ofProcess())) : ofEither(client));
                }
                return Exit.OK;
            }
        }

        private String ofEither(StokerClient client) {
            try {
                return ofRun(client.runs(Caller.ofProcess()));
            } catch (NotFoundException noRun) {
                if (!client.hasTemporalServer()) {
                    throw noRun;
                }
                try {
                    return ofPipeline(client.pipelines(Caller.ofProcess()));
                } catch (NotFoundException noPipeline) {
                    throw new NotFoundException(noRun.getMessage() + "; and " + noPipeline.getMessage());
                }
            }
        }
    }

    @Command(
            description =
                    "Starts no more attempts of a run, or no more runs of a deployed pipeline. Those under way go on.")
    public static final class Pause extends Switch {
        public Pause(CliContext cli) {
            super(cli);
        }

        @Override
        String ofRun(Runs runs) {
            runs.pause(target);
            return "Paused " + target;
        }

        @Override
        String ofPipeline(Pipelines pipelines) {
            return "Paused the pipeline " + pipelines.pause(target).name() + "; its open runs go on";
        }
    }

    @Command(description = "Ends a pause.")
    public static final class Resume extends Switch {
        public Resume(CliContext cli) {
            super(cli);
        }

        @Override
        String ofRun(Runs runs) {
            runs.resume(target);
            return "Resumed " + target;
        }

        @Override
        String ofPipeline(Pipelines pipelines) {
            return "Resumed the pipeline " + target + DeployOutput.outlook(pipelines.resume(target));
        }
    }
}
