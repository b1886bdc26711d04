package dev.stoker.activities.spark;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.activities.Refused;
import dev.stoker.agent.Relay;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Builds the arguments of {@code spark-submit}. Each setting is an argument of its own, so nothing needs quoting. */
public final class SparkCommand {
    private static final List<String> SIZE_SETTINGS = List.of(
            "spark.memory.offHeap.size",
            "spark.executor.pyspark.memory",
            "spark.executor.memory",
            "spark.driver.memoryOverhead",
            "spark.executor.memoryOverhead");

    private SparkCommand() {}

    /**
     * The options, the entry point and the application's own arguments.
     *
     * @param files the folder of shipped files, as the driver sees it
     * @param ownFiles the same for {@link DriverFiles}
     */
    public static List<String> arguments(
            AttemptSpec spec, String master, Map<String, String> conf, String files, String ownFiles) {
        Spark spark = spec.task().requireSpark();
        UnaryOperator<String> locate = location -> locate(spec, location, files);
        List<String> arguments = new ArrayList<>(List.of("--master", master));
        conf.forEach((key, value) -> arguments.addAll(List.of("--conf", key + "=" + value)));
        addListOption(arguments, "--py-files", spark.pyFiles().stream().map(locate));
        addListOption(arguments, "--jars", spark.jars().stream().map(locate));
        addListOption(arguments, "--files", spark.files().stream().map(locate));
        addListOption(arguments, "--archives", spark.archives().stream().map(archive -> {
            String file = Locations.withoutFolder(archive);
            return locate.apply(file) + archive.substring(file.length());
        }));
        addListOption(arguments, "--packages", spark.packages().stream());
        String sql = spark.sql();
        if (sql != null) {
            String file = Spark.isSqlFile(sql) ? path(spec, sql, files) : ownFiles + "/" + DriverFiles.QUERY;
            arguments.addAll(
                    List.of("--class", AgentJar.PACKAGE + ".SqlJob", uri(ownFiles + "/" + DriverFiles.AGENT), file));
            arguments.addAll(sqlArguments(spec));
        } else if (spec.task().kind() instanceof StepKind.SessionServer) {
            arguments.addAll(
                    List.of("--class", AgentJar.PACKAGE + ".SessionServer", uri(ownFiles + "/" + DriverFiles.AGENT)));
        } else if (spark.module() != null) {
            arguments.addAll(List.of(uri(ownFiles + "/" + DriverFiles.MODULE_RUNNER), spark.module()));
        } else {
            String mainClass = spark.mainClass();
            if (mainClass != null && !mainClass.isEmpty()) {
                arguments.addAll(List.of("--class", mainClass));
            }
            arguments.add(locate.apply(requireNonNull(spark.main())));
        }
        arguments.addAll(spark.args());
        return arguments;
    }

    public static List<String> sqlArguments(AttemptSpec spec) {
        List<String> columns = spec.wanted().stream()
                .filter(name -> !name.equals(PipelineFile.ALL_OUTPUTS))
                .toList();
        List<String> arguments = new ArrayList<>(List.of(String.join(",", columns)));
        spec.task().requireSpark().params().forEach((name, value) -> arguments.addAll(List.of(name, value)));
        return arguments;
    }

    /**
     * The runner's defaults, then the step's {@code conf}, then what the step's fields say of the driver.
     *
     * @param scratch a folder that the driver can write its event log to
     */
    public static Map<String, String> conf(AttemptSpec spec, Map<String, String> defaults, String scratch) {
        Spark spark = spec.task().requireSpark();
        Map<String, String> conf = new TreeMap<>(defaults);
        conf.put("spark.app.name", spec.ref().run().id() + " " + spec.ref().step());
        conf.put("spark.ui.showConsoleProgress", "false");
        conf.put("spark.log.structuredLogging.enabled", "false");
        conf.put("spark.hadoop.fs.s3.impl", "org.apache.hadoop.fs.s3a.S3AFileSystem");
        conf.put("spark.hadoop.fs.AbstractFileSystem.s3.impl", "org.apache.hadoop.fs.s3a.S3A");
        if (spec.task().kind() instanceof StepKind.SessionServer) {
            conf.put("spark.scheduler.mode", "FAIR");
            // PySpark does the same when it is the one to start Spark. Otherwise a UDF cannot import from pyFiles.
            conf.put("spark.sql.artifact.isolation.enabled", "false");
        }
        conf.putAll(spark.conf());
        conf.merge("spark.extraListeners", AgentJar.PACKAGE + ".Relay", (users, ours) -> users + "," + ours);
        // A streaming step has no event log by default, since it would grow without limit.
        if (!conf.containsKey("spark.eventLog.dir")
                && Boolean.parseBoolean(conf.getOrDefault(
                        "spark.eventLog.enabled", String.valueOf(!spec.task().streaming())))) {
            enableEventLog(conf, scratch);
        }
        for (String key : SIZE_SETTINGS) {
            conf.computeIfPresent(key, (same, size) -> inSparkNotation(size));
        }
        conf.put("spark.driver.memory", spec.sizing(Role.DRIVER).heap().spark());
        return conf;
    }

    /** Stoker's sizing accepts 4Gi and 1.5g in these settings, but Spark itself refuses them. */
    private static String inSparkNotation(String size) {
        boolean hasUnit = size.matches("(?i)[\\d.]+ ?[kmgtp]i?b?");
        return hasUnit && !size.startsWith("0") ? Size.parse(size).spark() : size;
    }

    private static void enableEventLog(Map<String, String> conf, String folder) {
        conf.put(Relay.FOLDER, folder);
        conf.put("spark.eventLog.enabled", "true");
        conf.put("spark.eventLog.dir", uri(folder));
        conf.put("spark.eventLog.compress", "false");
        conf.put("spark.eventLog.rolling.enabled", "false");
        conf.put("spark.eventLog.overwrite", "true");
        conf.putIfAbsent("spark.eventLog.logStageExecutorMetrics", "true");
        conf.putIfAbsent("spark.executor.metrics.pollingInterval", "1s");
    }

    private static String locate(AttemptSpec spec, String location, String files) {
        return Locations.isUri(location) ? location : uri(path(spec, location, files));
    }

    private static String path(AttemptSpec spec, String location, String files) {
        AttemptSpec.ShippedFile shipped = spec.files().get(location);
        return shipped == null ? location : files + "/" + Locations.staged(shipped.path());
    }

    /** Spark splits lists at commas and reads each part as a URI. */
    public static String uri(String path) {
        try {
            return new URI("file", "", path, null, null).toString().replace(",", "%2C");
        } catch (URISyntaxException e) {
            throw new Refused(Texts.quote(path) + " cannot be given to Spark: " + e.getReason());
        }
    }

    private static void addListOption(List<String> arguments, String option, Stream<String> values) {
        String joined = values.collect(joining(","));
        if (!joined.isEmpty()) {
            arguments.addAll(List.of(option, joined));
        }
    }
}
