package dev.stoker.cli.commands;

import dev.stoker.cli.Main;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import java.util.concurrent.Callable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(description = "Prints the script that completes commands and options in Bash and Zsh.")
public final class CompletionCommand implements Callable<Integer> {
    private final CliContext shell;

    public CompletionCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        CommandLine all = Main.commandLine(shell, name -> true);
        shell.out().print(AutoComplete.bash("stoker", all));
        return Exit.OK;
    }
}
