package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.cli.view.Follower;
import dev.stoker.worker.EmbeddedWorker;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Stops a run's steps, runs its finally steps, and cleans up.")
public final class CancelCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Option(names = "--wait", description = "Returns only when the run has closed.")
    boolean wait;

    @Option(
            names = "--force",
            description = "Closes the run at once, with no finally steps. The sweeper removes its pods.")
    boolean force;

    public CancelCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        try (Runs runs = Runs.open(shell)) {
            if (!runs.isOpen(id)) {
                shell.note(id + " has already ended: " + runs.status(id).phase());
                return Exit.OK;
            }
            runs.steer(id, force ? Runs.TERMINATE : Runs.CANCEL, null);
            shell.note(force ? "Terminated " + id : "Cancelling " + id);
            Optional<EmbeddedWorker> host = runs instanceof ServerRuns server && !force
                    ? EmbeddedWorker.ofOrphan(shell.env(), server.temporal(), server.queueOf(id))
                    : Optional.empty();
            try {
                int followed = wait || host.isPresent()
                        ? new Follower(shell, runs, id).follow(false, Follower.Hook.NONE)
                        : Exit.OK;
                return followed == Exit.INTERRUPTED ? followed : Exit.OK;
            } finally {
                host.ifPresent(EmbeddedWorker::close);
            }
        }
    }
}
