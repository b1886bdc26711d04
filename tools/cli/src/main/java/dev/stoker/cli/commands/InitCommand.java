package dev.stoker.cli.commands;

import com.google.common.io.Resources;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(description = "Writes a starter pipeline, and a PySpark job for it.")
public final class InitCommand implements Callable<Integer> {
    private static final List<String> FILES = List.of("pipeline.yaml", "job.py");

    private final CliContext cli;

    @Parameters(paramLabel = "DIR", arity = "0..1", description = "Where to write them. The default is this folder.")
    Path folder = Path.of("");

    public InitCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        for (String name : FILES) {
            Path file = folder.resolve(name);
            if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
                throw Exit.usage(file + " exists, so nothing was written; give another folder");
            }
        }
        Files.createDirectories(folder.toAbsolutePath());
        for (String name : FILES) {
            byte[] content = Resources.toByteArray(Resources.getResource("dev/stoker/cli/starter/" + name));
            Path file = Files.write(folder.resolve(name), content, StandardOpenOption.CREATE_NEW);
            cli.print(file.toString());
        }
        cli.note("To run it: stoker run " + folder.resolve(FILES.get(0)));
        return Exit.OK;
    }
}
