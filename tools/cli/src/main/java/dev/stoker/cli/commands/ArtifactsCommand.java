package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.ArtifactsView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.artifacts.ListedArtifact;
import dev.stoker.client.artifacts.RunArtifacts;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Lists the files and folders that a run's steps have made, or fetches them.")
public final class ArtifactsCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(index = "0", paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

    @Parameters(index = "1", arity = "0..1", paramLabel = "STEP", description = "One step, with its items.")
    @Nullable
    String step;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description = "Fetches each to DIR/STEP/NAME, and checks its digest.")
    @Nullable
    Path output;

    @Option(names = "--json", description = "Prints JSON.")
    boolean json;

    @Mixin
    ClusterOptions cluster;

    public ArtifactsCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        List<ListedArtifact> found;
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            id = day.runId(client, id);
            RunArtifacts artifacts = client.artifacts(Caller.ofProcess());
            found = output == null ? artifacts.list(id, step) : fetch(artifacts, output);
        }
        if (json) {
            cli.json(Map.of("artifacts", found));
        } else if (found.isEmpty()) {
            cli.note("No artifacts. A step has them once it has succeeded, if it declares 'artifacts'.");
        } else {
            ArtifactsView.lines(found).forEach(cli::print);
        }
        return Exit.OK;
    }

    /** Ctrl-C interrupts the fetch, which then removes what it has made. */
    private List<ListedArtifact> fetch(RunArtifacts artifacts, Path folder) {
        CompletableFuture<Void> interrupted = cli.interrupts().expect();
        CompletableFuture<Void> stopping = interrupted.thenRun(Thread.currentThread()::interrupt);
        try {
            return artifacts.fetch(id, step, folder);
        } catch (RuntimeException e) {
            throw interrupted.isDone() ? new Exit(Exit.INTERRUPTED, "the fetch was interrupted") : e;
        } finally {
            stopping.cancel(false);
            var unused = Thread.interrupted();
        }
    }
}
