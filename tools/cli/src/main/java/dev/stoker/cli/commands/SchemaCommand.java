package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.load.JsonSchema;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(description = "Prints the JSON Schema of a pipeline file, for editors.")
public final class SchemaCommand implements Callable<Integer> {
    private final CliContext cli;

    public SchemaCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        cli.json(JsonSchema.ofPipeline());
        return Exit.OK;
    }
}
