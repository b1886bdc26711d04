package dev.stoker.cli.commands;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.connection.Backend;
import dev.stoker.worker.EmbeddedTemporal;
import dev.stoker.worker.admin.GarbageCollector;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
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
        try (StokerClient client = Clients.open(cli)) {
            Backend backend = client.backend();
            if (client.hasTemporalServer()) {
                collect(backend, backend.temporal().require("gc"), cluster.find(cli));
                return Exit.OK;
            }
            cli.note(
                    "No Temporal server is set, so this looks only for what this machine's runs without one have left.");
            try (TemporalConnection embedded = EmbeddedTemporal.start()) {
                collect(backend, embedded, cluster.given() ? cluster.find(cli) : Optional.empty());
            }
        }
        return Exit.OK;
    }

    private void collect(Backend backend, TemporalConnection temporal, Optional<KubeContext> kubernetes) {
        try (GarbageCollector collector =
                new GarbageCollector(cli.env(), temporal, backend.stores().configured(), kubernetes)) {
            List<Leftover> found = collector.find(kept);
            if (!dryRun) {
                collector.remove(found);
            }
            print(found);
        }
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
