package dev.stoker.cli.commands;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.worker.EmbeddedTemporal;
import dev.stoker.worker.RunnerSelection;
import dev.stoker.worker.Sweeper;
import dev.stoker.worker.WorkerSettings;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        description =
                "Removes what closed runs have left. It never touches an open run, or what is not this Temporal's.")
public final class GcCommand implements Callable<Integer> {
    record Removed(String object, String run) {}

    record Report(boolean dryRun, List<Removed> removed) {}

    private final CliContext cli;

    @Option(names = "--dry-run", description = "Only lists it.")
    boolean dryRun;

    @Option(names = "--kept", description = "Also removes failed runs' workspaces and pods whose time is not up.")
    boolean kept;

    @Option(names = "--json", description = "Prints one JSON object.")
    boolean json;

    @Mixin
    ClusterOptions cluster;

    public GcCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        boolean hasServer = TemporalServer.configured(cli.env()).isPresent();
        if (!hasServer) {
            cli.note(
                    "No Temporal server is set, so this looks only for what this machine's runs without one have left.");
        }
        try (ServerRuns runs = hasServer ? ServerRuns.require(cli, "gc") : new ServerRuns(EmbeddedTemporal.start())) {
            List<Runner> runners = new RunnerSelection(
                            hasServer || cluster.given() ? cluster.find(cli) : Optional.empty(), Policy.OPEN, true)
                    .create(cli.env(), cli.store(), runs.temporal());
            try (Sweeper sweeper = new Sweeper(
                    new Executions(runs.temporal().client()),
                    runners,
                    new WorkerSettings(cli.store(), Optional.empty(), Telemetry.NONE, List.of(), false))) {
                List<Leftover> found = runners.stream()
                        .flatMap(runner -> sweeper.find(runner, kept).stream())
                        .toList();
                if (!dryRun) {
                    found.stream()
                            .map(leftover -> leftover.removal().get())
                            .toList()
                            .forEach(CompletableFuture::join);
                }
                print(found);
            } finally {
                runners.forEach(Runner::close);
            }
        }
        return Exit.OK;
    }

    private void print(List<Leftover> found) {
        if (json) {
            cli.json(new Report(
                    dryRun,
                    found.stream()
                            .map(leftover ->
                                    new Removed(leftover.what(), leftover.run().id()))
                            .toList()));
        } else if (found.isEmpty()) {
            cli.note("Nothing to remove.");
        } else {
            found.forEach(leftover -> cli.print((dryRun ? "would remove " : "removed ") + leftover.what() + ", left by "
                    + leftover.run().id()));
        }
    }
}
