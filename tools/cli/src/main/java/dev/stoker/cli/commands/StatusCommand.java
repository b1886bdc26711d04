package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.SavedRun;
import dev.stoker.cli.view.Follower;
import dev.stoker.cli.view.RunView;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Shows a run and its steps.")
public final class StatusCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Option(
            names = {"-w", "--watch"},
            description = "Follows it to its end, and exits 1 unless it succeeded.")
    boolean watch;

    @Option(names = "--json", description = "Prints the run as one JSON object.")
    boolean json;

    public StatusCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        try (Runs runs = Runs.open(shell)) {
            if (watch) {
                return new Follower(shell, runs, id).printing(false, json).follow(false, Follower.Hook.NONE);
            }
            RunView.print(shell, SavedRun.find(runs, shell.store(), id).status(), json);
            return Exit.OK;
        }
    }
}
