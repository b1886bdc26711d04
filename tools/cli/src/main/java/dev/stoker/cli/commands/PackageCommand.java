package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.importer.pack.PythonProject;
import dev.stoker.runners.local.Pip;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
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
        PythonProject project = new PythonProject(
                folder.toAbsolutePath().normalize(),
                (workingFolder, libraries, arguments) -> Pip.install(cli.env(), workingFolder, libraries, arguments));
        for (String warning : project.pack(target.toAbsolutePath().normalize())) {
            cli.note("warning: " + warning);
        }
        for (String name : List.of("main.py", "jobs.zip", "libs.zip")) {
            cli.print(target.resolve(name).toString());
        }
        return Exit.OK;
    }
}
