package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Stoker's own files beside a driver: its logging setup, the agent that ends it, and what starts a module or SQL. */
public final class DriverFiles {
    public static final String AGENT = "agent.jar";
    public static final String LOGGING = "log4j2.properties";

    /** Holds inline SQL. Its name does not end in .sql, since the driver would then normalize its line ends. */
    static final String QUERY = "query.txt";

    static final String MODULE_RUNNER = "run_module.py";

    static final String SESSION_RUNNER = "run_in_session.py";
    private static final String WORKER_SETUP = "sitecustomize.py";
    public static final String DECOMMISSION = "decommission.sh";
    public static final String FIND_GPUS = "find-gpus.sh";

    private static final List<String> LIBRARIES = List.of(
            "org.apache",
            "org.sparkproject",
            "io.netty",
            "io.fabric8",
            "io.vertx",
            "py4j",
            "hive",
            "DataNucleus",
            "com.amazonaws",
            "software.amazon");
    /** These warn in every healthy application. */
    private static final List<String> NOISY_LOGGERS = List.of(
            "org.apache.hadoop.util.NativeCodeLoader",
            "org.apache.spark.scheduler.cluster.k8s.ExecutorPodsWatchSnapshotSource");

    /** Hides Spark's warnings about the pool and the job group that a session makes, and cancels, for each step. */
    private static final String QUIET_SESSION = """
            appender.console.filter.own.type = RegexFilter
            appender.console.filter.own.regex = (A job was submitted with scheduler pool|Failed to cancel job group) \
            stoker-.*|Fair Scheduler configuration file not found.*
            appender.console.filter.own.onMatch = DENY
            appender.console.filter.own.onMismatch = NEUTRAL
            """;

    private DriverFiles() {}

    /** The files that the attempt needs, by name. */
    public static Map<String, byte[]> of(AttemptSpec spec) {
        Spark spark = spec.task().requireSpark();
        boolean isSession = spec.task().kind() instanceof StepKind.SessionServer;
        Map<String, byte[]> files = new TreeMap<>();
        files.put(AGENT, AgentJar.BYTES);
        files.put(LOGGING, logging(spark.logLevel(), isSession).getBytes(UTF_8));
        if (spark.sql() != null) {
            files.put(QUERY, spark.sql().getBytes(UTF_8));
        }
        if (spark.bootstrap() != null) {
            files.putAll(BootstrapFiles.of(spec, spark.bootstrap()));
        }
        if (spark.module() != null) {
            files.put(MODULE_RUNNER, resource(MODULE_RUNNER));
        }
        if (isSession) {
            files.put(SESSION_RUNNER, resource(SESSION_RUNNER));
            files.put(WORKER_SETUP, resource(WORKER_SETUP));
        }
        if (spark.executors().decommission() != null) {
            files.put(DECOMMISSION, resource(DECOMMISSION));
        }
        if (spark.executors().gpu() != null) {
            files.put(FIND_GPUS, resource(FIND_GPUS));
        }
        return files;
    }

    /** The driver JVM's options, for files in {@code folder}. */
    public static List<String> javaOptions(String folder) {
        return List.of("-javaagent:" + folder + "/" + AGENT, loggingOption(folder));
    }

    public static String loggingOption(String folder) {
        return "-Dlog4j2.configurationFile=" + SparkCommand.uri(folder + "/" + LOGGING);
    }

    /** The same options as {@code SPARK_SUBMIT_OPTS}, before any that the user has there. */
    public static String submitOptions(String folder, @Nullable String userOptions) {
        return javaOptions(folder).stream()
                        .map(option -> '"' + option.replaceAll("[\"\\\\]", "\\\\$0") + '"')
                        .collect(joining(" "))
                + (userOptions == null ? "" : " " + userOptions);
    }

    /** The level applies to Spark and its libraries; the job's own loggers stay at INFO. */
    private static String logging(String level, boolean isSession) {
        StringBuilder text = new StringBuilder("""
                appender.console.type = Console
                appender.console.name = console
                appender.console.target = SYSTEM_ERR
                appender.console.layout.type = PatternLayout
                appender.console.layout.pattern = %p %c{1}: %m%n%ex
                rootLogger.level = INFO
                rootLogger.appenderRef.console.ref = console
                """);
        if (isSession) {
            text.append(QUIET_SESSION);
        }
        List<String> names =
                Stream.concat(LIBRARIES.stream(), NOISY_LOGGERS.stream()).toList();
        for (int i = 0; i < names.size(); i++) {
            String loggerLevel = level.equals("WARN") && NOISY_LOGGERS.contains(names.get(i)) ? "ERROR" : level;
            text.append(
                    "logger.l" + i + ".name = " + names.get(i) + "\nlogger.l" + i + ".level = " + loggerLevel + "\n");
        }
        return text.toString();
    }

    public static byte[] resource(String name) {
        try (InputStream in = requireNonNull(DriverFiles.class.getResourceAsStream(name), name)) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
