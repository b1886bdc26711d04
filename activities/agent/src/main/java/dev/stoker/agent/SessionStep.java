package dev.stoker.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.api.python.Py4JServer;
import org.apache.spark.api.python.PythonUtils;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** One step inside a session, as a job group of its own. It is cancelled when its connection closes. */
final class SessionStep {
    /** One byte more than the limit on a step's outputs, so that the runner notices a file that is too long. */
    private static final int OUTPUT_BYTES = 4_096;

    private final SessionConnection connection;
    private final SparkSession spark;
    private final Path sessionFolder;
    private final Path pythonRunner;
    /** The driver's logging setup recognizes steps' job groups and pools by this prefix. */
    private final String group = "stoker-" + UUID.randomUUID();

    private final Path folder;
    private final PrintStream printed;
    private volatile @Nullable Process python;
    private volatile boolean finished;

    SessionStep(SessionConnection connection, SparkSession spark, Path sessionFolder, Path pythonRunner) {
        this.connection = connection;
        this.spark = spark;
        this.sessionFolder = sessionFolder;
        this.pythonRunner = pythonRunner;
        this.folder = sessionFolder.resolve(group);
        OutputStream frames = new OutputStream() {
            @Override
            public void write(int one) throws IOException {
                write(new byte[] {(byte) one}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int from, int length) throws IOException {
                connection.send(SessionConnection.PRINTED, Arrays.copyOfRange(bytes, from, from + length));
            }
        };
        this.printed = new PrintStream(frames, true, UTF_8);
    }

    void run() throws IOException {
        Path output = Files.createFile(Files.createDirectory(folder).resolve("output"));
        try {
            List<String> work = connection.readTexts();
            Map<String, String> env = new HashMap<>();
            connection.readTexts().forEach(variable -> env.put(variable.split("=", 2)[0], variable.split("=", 2)[1]));
            for (String name : connection.readTexts()) {
                Path file = folder.resolve("files").resolve(name);
                Files.createDirectories(requireNonNull(file.getParent()));
                connection.readFile(file);
            }
            env.put("STOKER_OUTPUT", output.toString());
            env.put("STOKER_FILES", folder.resolve("files").toString());
            cancelOnDisconnect(Thread.currentThread());
            int exitCode = execute(work, env, output);
            SharedDisks.takeRefusal(group).ifPresent(printed::println);
            finished = true;
            // If Spark has stopped, no exit code is sent, so that the step counts as lost with its session and not as
            // failed.
            if (!spark.sparkContext().isStopped()) {
                try (InputStream outputs = Files.newInputStream(output)) {
                    connection.end(outputs.readNBytes(OUTPUT_BYTES), exitCode);
                }
            }
        } finally {
            finished = true;
            try (Stream<Path> files = Files.walk(folder)) {
                files.sorted(Comparator.reverseOrder())
                        .forEach(file -> file.toFile().delete());
            }
        }
    }

    private int execute(List<String> work, Map<String, String> env, Path output) {
        try {
            if (!work.get(0).startsWith("sql")) {
                return runPython(work, env);
            }
            spark.sparkContext().setJobGroup(group, env.get("STOKER_STEP"), true);
            spark.sparkContext().setLocalProperty("spark.scheduler.pool", group);
            Consumer<String> warn = SqlJob.warnings(printed);
            String sql = work.get(0).equals("sql") ? work.get(1) : SqlText.read(locate(work.get(1)), warn);
            Files.writeString(
                    output, SqlJob.run(spark, Statements.of(sql, warn), work.subList(2, work.size()), printed));
            return 0;
        } catch (Throwable failure) {
            printed.println(failure);
            return 1;
        } finally {
            spark.sparkContext().cancelJobGroup(group);
        }
    }

    /** As spark-submit does: a Python process beside the JVM, with a Py4J gateway between them. */
    private int runPython(List<String> work, Map<String, String> env) throws IOException, InterruptedException {
        Py4JServer gateway = new Py4JServer(spark.sparkContext().getConf());
        gateway.start();
        try {
            ProcessBuilder builder = new ProcessBuilder().redirectErrorStream(true);
            Map<String, String> processEnv = builder.environment();
            env.forEach((name, value) -> processEnv.merge(
                    name,
                    value,
                    (sessions, own) -> name.equals("PYTHONPATH") ? sessions + File.pathSeparator + own : own));
            processEnv.put("PYSPARK_GATEWAY_PORT", String.valueOf(gateway.getListeningPort()));
            processEnv.put("PYSPARK_GATEWAY_SECRET", gateway.secret());
            processEnv.put("PYTHONUNBUFFERED", "YES");
            processEnv.put("STOKER_SESSION_FILES", sessionFolder.toString());
            processEnv.putIfAbsent("PYTHONHASHSEED", "0");
            processEnv.merge(
                    "PYTHONPATH", PythonUtils.sparkPythonPath(), (own, sparks) -> sparks + File.pathSeparator + own);
            processEnv.compute(
                    "PYSPARK_PYTHON",
                    (name, set) -> spark.conf().get("spark.pyspark.python", requireNonNullElse(set, "python3")));
            List<String> command = new ArrayList<>(List.of(
                    processEnv.getOrDefault("PYSPARK_DRIVER_PYTHON", processEnv.get("PYSPARK_PYTHON")),
                    pythonRunner.toString(),
                    group));
            // The work is: the number of pyFiles, those files, "main" or "module", its name, and the arguments.
            int libraries = Integer.parseInt(work.get(0));
            for (int i = 0; i < work.size(); i++) {
                boolean isFile = (i > 0 && i <= libraries)
                        || (i == libraries + 2 && work.get(i - 1).equals("main"));
                command.add(isFile ? locate(work.get(i)).toString() : work.get(i));
            }
            Process process = builder.command(command).start();
            python = process;
            process.getOutputStream().close();
            process.getInputStream().transferTo(printed);
            return process.waitFor();
        } finally {
            gateway.shutdown();
        }
    }

    private Path locate(String file) {
        return folder.resolve("files").resolve(file);
    }

    /** Sends empty frames, since only a failed write shows that the step's pod has gone if its node went with it. */
    private void cancelOnDisconnect(Thread worker) {
        DriverAgent.startDaemon(() -> {
            boolean interrupted = false;
            while (!finished) {
                try {
                    connection.send(SessionConnection.PRINTED, new byte[0]);
                } catch (IOException e) {
                    // This repeats until the step has finished, since a SQL script may be about to start its next job.
                    cancel();
                    if (!interrupted) {
                        worker.interrupt();
                    }
                    interrupted = true;
                }
                Thread.sleep(250);
            }
        });
    }

    private void cancel() {
        Process process = python;
        if (process != null) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
        spark.sparkContext().cancelJobGroup(group);
    }
}
