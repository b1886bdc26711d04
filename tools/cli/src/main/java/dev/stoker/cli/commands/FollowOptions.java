package dev.stoker.cli.commands;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.view.Follower;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of commands that start a run and follow it. */
final class FollowOptions {
    @Option(
            names = {"-d", "--detach"},
            description = "Prints the run's id and returns.")
    boolean detach;

    @Option(names = "--json", description = "Prints the run as one JSON object.")
    boolean json;

    @Option(
            names = {"-q", "--quiet"},
            description = "Does not print what the steps print.")
    boolean quiet;

    private @Nullable RunStatus before;

    /** For a rerun: what the run was like before it, which is no news. */
    void after(RunStatus run) {
        before = run;
    }

    /** {@code hosted} says that the steps run in this process, so that leaving must cancel them. */
    int follow(CliContext shell, Runs runs, String id, boolean hosted, Follower.Hook hook) {
        if (!detach) {
            return new Follower(shell, runs, id)
                    .after(before)
                    .printing(!quiet, json)
                    .follow(hosted, hook);
        } else if (json) {
            RunStatus run = onceLoaded(runs, id);
            shell.json(run);
            return run.refused() == null ? Exit.OK : Exit.of(run);
        }
        shell.print(id);
        return Exit.OK;
    }

    /** Gives a worker a moment to load a run that has just been started. */
    private static RunStatus onceLoaded(Runs runs, String id) {
        RunStatus run = runs.status(id);
        for (int look = 0; run.phase() == Phase.Pending && look < 20; look++) {
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
            run = runs.status(id);
        }
        return run;
    }
}
