package dev.stoker.cli.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.io.ByteSource;
import com.google.common.io.MoreFiles;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Deployments;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Prints a deployed pipeline's definition, as it was written.")
public final class ExportCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description = "Writes it, with its files, into a new or empty folder.")
    @Nullable
    Path output;

    public ExportCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws IOException {
        try (ServerRuns runs = ServerRuns.require(shell, "export")) {
            Deployments.Deployed stored = new Deployments(runs.temporal()).get(name);
            if (output == null) {
                shell.out().print(stored.text());
            } else {
                write(stored, output.toAbsolutePath().normalize());
            }
        }
        return Exit.OK;
    }

    /** A definition that ships files from above its folder is put deep enough for them to stay inside. */
    private void write(Deployments.Deployed stored, Path root) throws IOException {
        if (!Store.list(root).isEmpty()) {
            throw Exit.usage(root + " is not empty");
        }
        Map<String, ByteSource> files = new LinkedHashMap<>();
        files.put(Names.slug(name, 60) + ".yaml", ByteSource.wrap(stored.text().getBytes(UTF_8)));
        stored.options()
                .files()
                .forEach((path, content) -> files.put(Locations.resolve("", path), ByteSource.wrap(content)));
        stored.options()
                .large()
                .forEach((path, hash) -> files.put(
                        Locations.resolve("", path),
                        MoreFiles.asByteSource(new ShippedFiles(shell.store()).require(path, hash))));
        long depth = files.keySet().stream()
                .mapToLong(
                        path -> Stream.of(path.split("/")).filter(".."::equals).count())
                .max()
                .orElse(0);
        Path folder = root.resolve("pipeline/".repeat((int) depth));
        for (Map.Entry<String, ByteSource> file : files.entrySet()) {
            Path path = folder.resolve(file.getKey()).normalize();
            Files.createDirectories(requireNonNull(path.getParent()));
            file.getValue().copyTo(MoreFiles.asByteSink(path, StandardOpenOption.CREATE_NEW));
            shell.print(path.toString());
        }
    }
}
