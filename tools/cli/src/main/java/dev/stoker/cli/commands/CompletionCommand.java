package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(description = "Prints the script that completes commands and options in Bash and Zsh.")
public final class CompletionCommand implements Callable<Integer> {
    private final CliContext cli;
    private final Supplier<CommandLine> allCommands;

    public CompletionCommand(CliContext cli, Supplier<CommandLine> allCommands) {
        this.cli = cli;
        this.allCommands = allCommands;
    }

    @Override
    public Integer call() {
        cli.out().print(AutoComplete.bash("stoker", allCommands.get()));
        return Exit.OK;
    }
}
