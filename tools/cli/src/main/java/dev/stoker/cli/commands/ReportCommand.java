package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.report.ReportPage;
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
    private final CliContext shell;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Where to write it. The default is ID.html, and - is stdout.")
    @Nullable
    String output;

    @Mixin
    PriceOptions priceList;

    @Mixin
    StoreOptions stores;

    public ReportCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws IOException {
        Prices prices = priceList.read(shell);
        try (StoreOptions open = stores) {
            String page = new ReportPage(open.find(shell, id), prices, Instant.now()).html();
            if ("-".equals(output)) {
                shell.out().print(page);
            } else {
                shell.print(Files.writeString(Path.of(requireNonNullElse(output, Names.label(id) + ".html")), page)
                        .toString());
            }
        }
        return Exit.OK;
    }
}
