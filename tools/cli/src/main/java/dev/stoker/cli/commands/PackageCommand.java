package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.pack.PythonProject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description =
                "Packs a PySpark project into main.py, jobs.zip and libs.zip. The same input gives the same bytes.")
public final class PackageCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "DIR", description = "The project: main.py, its modules and requirements.txt.")
    Path folder;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description = "Where to write. The default is dist in the project.")
    @Nullable
    Path output;

    public PackageCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        Path target = requireNonNullElse(output, folder.resolve("dist"));
        new PythonProject(folder.toAbsolutePath().normalize(), cli.env())
                .pack(target.toAbsolutePath().normalize())
                .forEach(warning -> cli.note("warning: " + warning));
        Stream.of("main.py", "jobs.zip", "libs.zip")
                .forEach(name -> cli.print(target.resolve(name).toString()));
        return Exit.OK;
    }
}
