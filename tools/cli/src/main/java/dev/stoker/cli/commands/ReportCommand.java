package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.report.ReportPage;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.records.RunRecord;
import dev.stoker.client.usage.Prices;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Writes a run's graph, timeline, usage and failures as one HTML page that needs nothing else.")
public final class ReportCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Where to write it. The default is ID.html, and - is stdout.")
    @Nullable
    String output;

    @Mixin
    PriceOptions priceList;

    @Mixin
    ClusterOptions cluster;

    public ReportCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        Prices prices = priceList.read(cli);
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            id = day.runId(client, id);
            RunRecord run = client.records(Caller.ofProcess()).find(id);
            String page = new ReportPage(run, prices, Instant.now()).html();
            if ("-".equals(output)) {
                cli.out().print(page);
            } else {
                Path file = Path.of(requireNonNullElse(output, Names.label(id) + ".html"));
                Files.writeString(file, page);
                cli.print(file.toString());
            }
        }
        return Exit.OK;
    }
}
