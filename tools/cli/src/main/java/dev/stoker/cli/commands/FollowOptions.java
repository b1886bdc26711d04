package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.FollowView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.workflows.api.RunStatus;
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

    /** Returns the exit code. */
    int followOrDetach(CliContext cli, StokerClient client, RunHandle run) {
        if (!detach) {
            FollowView view = new FollowView(cli, client.records(Caller.ofProcess()), json);
            return quiet ? view.follow(run) : view.followWithLogs(run);
        }
        if (!json) {
            cli.print(run.id());
            return Exit.OK;
        }
        RunStatus status = run.statusOnceLoaded();
        cli.json(status);
        return status.refused() == null ? Exit.OK : Exit.of(status);
    }
}
