package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.FollowView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.Runs;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Stops a run's steps, runs its finally steps, and cleans up.")
public final class CancelCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

    @Option(names = "--wait", description = "Returns only when the run has closed.")
    boolean wait;

    @Option(
            names = "--force",
            description = "Closes the run at once, with no finally steps. The sweeper removes its pods.")
    boolean force;

    public CancelCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli)) {
            id = day.runId(client, id);
            Runs runs = client.runs(Caller.ofProcess());
            try {
                stop(runs);
            } catch (ConflictException alreadyEnded) {
                cli.note(alreadyEnded.getMessage());
                return Exit.OK;
            }
            // If the process that ran a local run's steps was killed, this one has to run its finally steps.
            try (RunHandle run = force ? runs.attach(id) : runs.attach(id, new InProcessWorkers(cli.env(), null))) {
                if (!wait && !run.isHosted()) {
                    return Exit.OK;
                }
                FollowView view = new FollowView(cli, client.records(Caller.ofProcess()), false);
                // The handle that is followed is not the hosted one, so that an interrupt leaves instead of cancelling
                // again.
                return view.follow(runs.attach(id)) == Exit.INTERRUPTED ? Exit.INTERRUPTED : Exit.OK;
            }
        }
    }

    private void stop(Runs runs) {
        if (force) {
            runs.terminate(id);
            cli.note("Terminated " + id);
        } else {
            runs.cancel(id);
            cli.note("Cancelling " + id);
        }
    }
}
