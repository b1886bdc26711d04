package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.model.Spark;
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

    /** Not a .sql file, whose line ends the driver would change. */
    static final String QUERY = "query.txt";

    static final String MODULE_RUNNER = "run_module.py";

    static final String ATTACHER = "run_in_session.py";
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
    private static final List<String> NEVER_NEWS = List.of(
            "org.apache.hadoop.util.NativeCodeLoader",
            "org.apache.spark.scheduler.cluster.k8s.ExecutorPodsWatchSnapshotSource");

    /** A session makes a pool and a job group for each step, and cancels the group at its end, all on purpose. */
    private static final String QUIET_SESSION = """
            appender.console.filter.own.type = RegexFilter
            appender.console.filter.own.regex = (A job was submitted with scheduler pool|Failed to cancel job group) \
            stoker-.*|Fair Scheduler configuration file not found.*
            appender.console.filter.own.onMatch = DENY
            appender.console.filter.own.onMismatch = NEUTRAL
            """;

    private DriverFiles() {}

    /** By name. */
    public static Map<String, byte[]> of(AttemptSpec spec) {
        Spark spark = requireNonNull(spec.task().spark());
        Map<String, byte[]> files = new TreeMap<>(
                Map.of(AGENT, AgentJar.BYTES, LOGGING, logging(spark).getBytes(UTF_8)));
        Stream.ofNullable(spark.sql()).forEach(sql -> files.put(QUERY, sql.getBytes(UTF_8)));
        Stream.ofNullable(spark.bootstrap()).forEach(bootstrap -> files.putAll(BootstrapFiles.of(spec, bootstrap)));
        Map.of(
                        MODULE_RUNNER,
                        spark.module() != null,
                        ATTACHER,
                        spark.servesSession(),
                        WORKER_SETUP,
                        spark.servesSession(),
                        DECOMMISSION,
                        spark.executors().decommission() != null,
                        FIND_GPUS,
                        spark.executors().gpu() != null)
                .forEach((name, needed) -> {
                    if (needed) {
                        files.put(name, resource(name));
                    }
                });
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
    public static String submitOptions(String folder, @Nullable String users) {
        return javaOptions(folder).stream()
                        .map(option -> '"' + option.replaceAll("[\"\\\\]", "\\\\$0") + '"')
                        .collect(joining(" "))
                + (users == null ? "" : " " + users);
    }

    /** The level applies to Spark and its libraries; the job's own loggers stay at INFO. */
    private static String logging(Spark spark) {
        String level = spark.logLevel();
        StringBuilder text = new StringBuilder("""
                appender.console.type = Console
                appender.console.name = console
                appender.console.target = SYSTEM_ERR
                appender.console.layout.type = PatternLayout
                appender.console.layout.pattern = %p %c{1}: %m%n%ex
                rootLogger.level = INFO
                rootLogger.appenderRef.console.ref = console
                """);
        if (spark.servesSession()) {
            text.append(QUIET_SESSION);
        }
        List<String> names =
                Stream.concat(LIBRARIES.stream(), NEVER_NEWS.stream()).toList();
        for (int i = 0; i < names.size(); i++) {
            String own = level.equals("WARN") && NEVER_NEWS.contains(names.get(i)) ? "ERROR" : level;
            text.append("logger.l" + i + ".name = " + names.get(i) + "\nlogger.l" + i + ".level = " + own + "\n");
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
