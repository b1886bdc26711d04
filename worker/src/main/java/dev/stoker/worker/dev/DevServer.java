package dev.stoker.worker.dev;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.runners.local.Programs;
import dev.stoker.worker.WorkerService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Temporal's development server on this machine.
 *
 * @param program the {@code temporal} command
 * @param database the SQLite file that holds its state
 */
public record DevServer(String program, int port, int uiPort, Path database) {
    /** A write-ahead log syncs once for each commit, and an eager activity skips the task queue. */
    public static final List<String> TUNING = List.of(
            "--sqlite-pragma=journal_mode=WAL",
            "--sqlite-pragma=synchronous=FULL",
            "--dynamic-config-value=system.enableActivityEagerExecution=true");

    private static final String HOST = "127.0.0.1";
    private static final int CONNECT_ATTEMPTS = 60;

    /** Finds the {@code temporal} command on the {@code PATH}, or throws {@link Refused}. */
    public static String findProgram(Map<String, String> env) {
        return Programs.find("temporal", env)
                .map(Path::toString)
                .orElseThrow(
                        () -> new Refused(
                                "stoker dev needs Temporal's 'temporal' command on the PATH; see https://docs.temporal.io/cli"));
    }

    public static List<String> command(String program, int port, int uiPort, Path database) {
        List<String> command = new ArrayList<>(List.of(program, "server", "start-dev"));
        command.addAll(List.of("--ip=" + HOST, "--port=" + port, "--ui-port=" + uiPort, "--db-filename=" + database));
        command.addAll(TUNING);
        return List.copyOf(command);
    }

    public String address() {
        return HOST + ":" + port;
    }

    public String webUi() {
        return "http://" + HOST + ":" + uiPort;
    }

    /**
     * Runs the server, and a worker on it, until {@code stop} completes.
     *
     * @param log takes the server's output
     * @param onListening is called once the server answers
     * @throws Refused if the server does not start, or stops by itself
     */
    public void run(WorkerService worker, Path log, Runnable onListening, CompletableFuture<?> stop)
            throws IOException {
        Files.createDirectories(requireNonNull(database.toAbsolutePath().getParent()));
        ProcessBuilder command = new ProcessBuilder(command(program, port, uiPort, database))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        try (ProcessTree server = new ProcessTree(command, ProcessIdentity.current())) {
            try (TemporalConnection temporal = connect(server.process(), log)) {
                onListening.run();
                worker.runOn(
                        temporal, CompletableFuture.anyOf(stop, server.process().onExit()));
            }
            server.terminate(Duration.ofSeconds(5));
            server.process().onExit().join();
        }
        if (!stop.isDone()) {
            throw new Refused("Temporal has stopped; see " + log);
        }
    }

    private TemporalConnection connect(Process server, Path log) {
        for (int attempt = 1; ; attempt++) {
            try {
                return TemporalServer.at(address()).connect(Duration.ofSeconds(1));
            } catch (Refused | Unavailable e) {
                if (attempt == CONNECT_ATTEMPTS || !server.isAlive()) {
                    throw new Refused("Temporal did not start; see " + log);
                }
            }
        }
    }
}
