package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.load.JsonSchema;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(description = "Prints the JSON Schema of a pipeline file, for editors.")
public final class SchemaCommand implements Callable<Integer> {
    private final CliContext shell;

    public SchemaCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        shell.json(JsonSchema.ofPipeline());
        return Exit.OK;
    }
}
