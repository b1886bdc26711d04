package dev.stoker.cli;

import static org.awaitility.Awaitility.await;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Interrupts;
import dev.stoker.definitions.Json;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** The command, run inside this JVM with a store of its own and no Temporal server. */
final class Cli {
    record Result(int code, String out, String err) {
        RunStatus status() {
            return Json.read(out, RunStatus.class);
        }
    }

    final Path folder;
    final Map<String, String> env = new HashMap<>();
    final Interrupts interrupts = new Interrupts(false);
    int rows;

    Cli(Path folder) {
        this.folder = folder;
        env.putAll(Map.of(
                "PATH",
                System.getenv("PATH"),
                "HOME",
                folder.toString(),
                "DIR",
                folder.toString(),
                "TEMPORAL_CONFIG_FILE",
                "/dev/null"));
    }

    String file(String name, String text) {
        try {
            return Files.writeString(folder.resolve(name), text).toString();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Result stoker(String... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int code =
                Main.execute(new CliContext(env, new PrintWriter(out), new PrintWriter(err), rows, interrupts), args);
        return new Result(code, out.toString(), err.toString());
    }

    Result run(String yaml, String... options) {
        return stoker(Stream.concat(
                        Stream.of("run", file("p.yaml", "name: p\n" + yaml), "--id", "r"), Stream.of(options))
                .toArray(String[]::new));
    }

    CompletableFuture<Result> runInBackground(String yaml) {
        return CompletableFuture.supplyAsync(() -> run(yaml, "--json"), work -> new Thread(work).start());
    }

    /** The processes whose ids steps have written to the file "pids", once there are that many. */
    List<Long> pids(int count) {
        Path file = folder.resolve("pids");
        return await().atMost(Duration.ofMinutes(2))
                .ignoreExceptions()
                .until(
                        () -> Files.readAllLines(file).stream()
                                .map(Long::valueOf)
                                .toList(),
                        pids -> pids.size() == count);
    }

    /** A process that nobody has reaped yet has no command. */
    static boolean runs(long pid) {
        return ProcessHandle.of(pid)
                .flatMap(process -> process.info().command())
                .isPresent();
    }
}
