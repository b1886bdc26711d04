package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.Pipelines;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Prints a deployed pipeline's definition, as it was written.")
public final class ExportCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description = "Writes it, with its files, into a new or empty folder.")
    @Nullable
    Path output;

    public ExportCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli)) {
            Pipelines pipelines = client.pipelines(Caller.ofProcess());
            if (output == null) {
                cli.out().print(pipelines.definition(name).text());
            } else {
                pipelines.export(name).writeTo(output, file -> cli.print(file.toString()));
            }
        }
        return Exit.OK;
    }
}
