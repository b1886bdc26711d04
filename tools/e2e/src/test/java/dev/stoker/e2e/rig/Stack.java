package dev.stoker.e2e.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.cli.Main;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Interrupts;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runsource.TemporalRuns;
import dev.stoker.definitions.Json;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.worker.dev.DevServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** A real Temporal server with a database file, a store, and the workers that a test starts. */
public final class Stack implements AutoCloseable {
    private static Stack shared;

    public static final Caller CALLER = new Caller("e2e");

    public final Path folder = Processes.folder("stack");
    public final Map<String, String> env = new HashMap<>(System.getenv());
    public final StokerClient client;
    public final TemporalRuns runs;

    private final int port = Processes.freePort();
    private final List<ProcessTree> workers = new CopyOnWriteArrayList<>();
    private final int uiPort = Processes.freePort();
    private ProcessTree server;
    private boolean temporalIsWanted;

    public Stack() {
        env.keySet().removeIf(name -> name.startsWith("TEMPORAL_") || name.equals("STOKER_TASK_QUEUE"));
        env.put("TEMPORAL_ADDRESS", "127.0.0.1:" + port);
        env.put("TEMPORAL_CONFIG_FILE", "/dev/null");
        env.put("STOKER_STORE", folder.resolve("store").toString());
        env.put("STOKER_JAVA_OPTS", Jobs.QUICK_START + " -XX:+UseSerialGC");
        startTemporal();
        TemporalConnection temporal = TemporalServer.at("127.0.0.1:" + port).connect(Duration.ofMinutes(2));
        client = StokerClient.builder().environment(env).temporal(temporal).build();
        runs = new TemporalRuns(temporal, CALLER, client.backend());
    }

    /** The one for tests that leave Temporal and the worker alone. */
    public static synchronized Stack shared() {
        if (shared == null) {
            shared = new Stack();
            shared.worker(new Space().name);
        }
        return shared;
    }

    /** Does not wait for the server to listen. */
    public void startTemporal() {
        startTemporal(3);
    }

    private synchronized void startTemporal(int tries) {
        Path log = folder.resolve("temporal.log");
        List<String> command =
                new ArrayList<>(DevServer.command("temporal", port, uiPort, folder.resolve("temporal.db")));
        if (Boolean.getBoolean("untunedTemporal")) {
            command.removeAll(DevServer.TUNING);
        }
        ProcessTree started = Processes.start(env, log, log, command);
        server = started;
        temporalIsWanted = true;
        var unused = started.process().onExit().thenRun(() -> restartIfItCrashed(started, tries - 1));
    }

    /** The server picks further ports itself, and crashes if a connection takes one before it has bound it. */
    private synchronized void restartIfItCrashed(ProcessTree ended, int triesLeft) {
        int code = ended.process().exitValue();
        boolean crashed = code == 1 || code == 2;
        if (crashed && temporalIsWanted && ended.equals(server) && triesLeft > 0) {
            startTemporal(triesLeft);
        }
    }

    public synchronized ProcessTree temporal() {
        return server;
    }

    public String webUi() {
        return "http://127.0.0.1:" + uiPort;
    }

    public void killTemporal() {
        synchronized (this) {
            temporalIsWanted = false;
        }
        kill(temporal());
    }

    public static void kill(ProcessTree process) {
        // onExit() asks by id, which another process may have by now if this one ended long ago.
        if (process.process().isAlive()) {
            process.process().destroyForcibly().onExit().join();
        }
        process.close();
    }

    /** Starts {@code stoker worker}, and waits until it is ready. */
    public ProcessTree worker(String namespace) {
        return worker(Processes.STOKER, namespace);
    }

    public ProcessTree worker(String launcher, String namespace) {
        Path log = folder.resolve("worker-" + workers.size() + ".log");
        ProcessTree worker = startWorker(launcher, namespace);
        Processes.eventually(
                "a ready worker, in " + log, () -> Processes.read(log).contains("worker is ready"));
        return worker;
    }

    public ProcessTree startWorker(String namespace) {
        return startWorker(Processes.STOKER, namespace);
    }

    private ProcessTree startWorker(String launcher, String namespace) {
        Path log = folder.resolve("worker-" + workers.size() + ".log");
        ProcessTree worker = Processes.start(env, log, log, List.of(launcher, "worker", "--namespace", namespace));
        workers.add(worker);
        return worker;
    }

    /** A command inside this JVM, which spares the start of one. */
    public Result stoker(String... args) {
        return stoker(env, args);
    }

    public static Result stoker(Map<String, String> env, String... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int code = Main.execute(
                new CliContext(env, new PrintWriter(out), new PrintWriter(err), 0, new Interrupts(false)), args);
        return new Result(code, out.toString(), err.toString());
    }

    /** The same, with the suite's own PySpark for local steps, which starts sooner than a Spark that Stoker fetches. */
    public Result stokerWithSpark(String... args) {
        Map<String, String> own = new HashMap<>(env);
        String where = "import importlib.util; print(*importlib.util.find_spec('pyspark').submodule_search_locations)";
        own.put(
                "SPARK_HOME",
                exec(System.getenv("STOKER_E2E_PYTHON"), "-c", where).ok().out().strip());
        return stoker(own, args);
    }

    /** A command that serves something, and the address that it prints. */
    public record Serving(ProcessTree process, String url) implements AutoCloseable {
        public JsonNode get(String path) {
            try (InputStream in = URI.create(url + path).toURL().openStream()) {
                return Json.mapper().readTree(in);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        @Override
        public void close() {
            process.process().destroy();
            process.process().onExit().join();
            process.close();
        }
    }

    public Serving serve(String... args) {
        Path out = Processes.folder("serving").resolve("out");
        ProcessTree process = Processes.start(
                env,
                out,
                out.resolveSibling("err"),
                Stream.concat(Stream.of(Processes.STOKER), Stream.of(args)).toList());
        Processes.eventually(
                "an address",
                () -> Processes.read(out).endsWith("\n") || !process.process().isAlive());
        assertThat(Processes.read(out))
                .as(Processes.read(out.resolveSibling("err")))
                .startsWith("http://127.0.0.1:");
        return new Serving(process, Processes.read(out).strip());
    }

    /** A command as a process, from the project's root. */
    public Result exec(String... command) {
        return Processes.run(env, List.of(command));
    }

    public String file(String yaml) {
        return Processes.write(Processes.folder("pipeline").resolve("pipeline.yaml"), yaml);
    }

    public Run start(Space space, String yaml, String... options) {
        return startFile(space, file(yaml), options);
    }

    public Run startFile(Space space, String file, String... options) {
        String[] args = Stream.concat(Stream.of("run", file, "--detach", "--namespace", space.name), Stream.of(options))
                .toArray(String[]::new);
        return new Run(this, space, stoker(args).ok().out().strip());
    }

    @Override
    public void close() {
        workers.forEach(Stack::kill);
        client.close();
        runs.temporal().close();
        killTemporal();
    }
}
