package dev.stoker.runners.local;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.activities.spark.DriverFiles;
import dev.stoker.activities.spark.SessionCommand;
import dev.stoker.activities.spark.SparkCommand;
import dev.stoker.activities.step.ArgumentLimits;
import dev.stoker.activities.step.StepEnvironment;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Works out the command line and the environment of a local attempt. */
final class LocalLauncher {
    /** {@code secrets} are the values to mask in its log. */
    record Launch(List<String> command, Map<String, String> env, Path output, List<String> secrets) {}

    /** Each Spark step uses every core, so more at once would only take memory. */
    final Semaphore sparkSlots = new Semaphore(Math.max(2, Runtime.getRuntime().availableProcessors() / 4), true);

    /** The file in a session's scratch folder that holds its host and port. */
    private static final String ADDRESS = "address";

    /** The file there that holds the key with which its steps authenticate. */
    private static final String KEY = "key";

    private final LocalFolders folders;
    private final Map<String, String> inherited;
    private final SparkFinder sparkFinder;

    LocalLauncher(LocalFolders folders, Map<String, String> inherited) {
        this.folders = folders;
        this.inherited = inherited;
        this.sparkFinder = new SparkFinder(inherited);
    }

    Launch prepare(AttemptSpec spec, Observer observer) throws IOException {
        ArgumentLimits.check(spec);
        try {
            folders.prepare(spec, observer);
        } catch (IOException e) {
            throw new Refused(
                    "the store cannot be written: " + Texts.reason(e) + "; set STOKER_STORE to a folder that can");
        }
        Path scratch = folders.scratch(spec.ref());
        Path output = Files.writeString(scratch.resolve("output"), "");
        Map<String, String> env = new HashMap<>(inherited);
        env.keySet()
                .removeIf(name ->
                        name.startsWith("TEMPORAL_") || name.matches("STOKER_(WORKSPACE|FILES|ARTIFACTS|INPUTS)"));
        List<String> secrets = new ArrayList<>();
        for (Map.Entry<String, EnvValue> variable : spec.task().env().entrySet()) {
            String value = variable.getValue().value();
            env.put(variable.getKey(), value != null ? value : secret(variable.getKey(), variable.getValue(), secrets));
        }
        if (spec.session() != null) {
            // The step's code runs in the session's driver, and so can print the session's secrets.
            spec.session().secrets().forEach((name, reference) -> secret(name, reference, secrets));
        }
        String files = folders.files(spec.ref()).toString();
        env.putAll(StepEnvironment.of(
                spec, output.toString(), folders.workspace(spec.ref().run()).toString(), files));
        if (!spec.artifacts().isEmpty()) {
            env.put("STOKER_ARTIFACTS", folders.artifacts(spec.ref()).toString());
        }
        if (!spec.inputs().isEmpty()) {
            env.put("STOKER_INPUTS", folders.inputs(spec.ref()).toString());
        }
        List<String> command = command(spec, env, observer);
        if (Programs.find(command.get(0), env).isEmpty()) {
            throw new Refused("there is no program " + Texts.quote(command.get(0))
                    + " on this machine; a local run does not use the step's image");
        }
        return new Launch(command, env, output, secrets);
    }

    /** A Spark command adds to {@code env}. */
    private List<String> command(AttemptSpec spec, Map<String, String> env, Observer observer) throws IOException {
        return switch (spec.task().kind().tag()) {
            case CONTAINER ->
                Stream.concat(StepEnvironment.command(spec.task()).stream(), spec.task().args().stream())
                        .toList();
            case SPARK_JOB, SESSION_SERVER, CLUSTER_HOLDER ->
                spec.session() != null
                        ? sessionClientCommand(
                                spec, folders.scratch(spec.session().ref()))
                        : sparkSubmitCommand(spec, env, observer);
            case APPROVAL, WAIT, SUB_PIPELINE ->
                throw new IllegalArgumentException(
                        "no runner carries out " + spec.task().kind());
        };
    }

    /** Returns the value, and adds it to those that are masked. Masking very short lines would garble the log. */
    private String secret(String variable, EnvValue reference, List<String> masked) {
        String value = new LocalSecrets(inherited)
                .value(requireNonNull(reference.secret()), requireNonNull(reference.key()), variable);
        value.lines().filter(line -> line.length() >= 4).forEach(masked::add);
        return value;
    }

    private static List<String> sessionClientCommand(AttemptSpec spec, Path session) {
        return Stream.concat(
                        Stream.of(SparkInstall.JAVA),
                        SessionCommand.client(
                                spec,
                                session.toString(),
                                session.resolve(ADDRESS).toString(),
                                session.resolve(KEY).toString())
                                .stream())
                .toList();
    }

    private List<String> sparkSubmitCommand(AttemptSpec spec, Map<String, String> env, Observer observer)
            throws IOException {
        Spark spark = spec.task().requireSpark();
        Path scratch = folders.scratch(spec.ref());
        for (Map.Entry<String, byte[]> file : DriverFiles.of(spec).entrySet()) {
            Files.write(scratch.resolve(file.getKey()), file.getValue());
        }
        env.putIfAbsent("SPARK_LOCAL_IP", "127.0.0.1");
        env.putIfAbsent("SPARK_LOCAL_DIRS", spark.conf().getOrDefault("spark.local.dir", scratch.toString()));
        env.putIfAbsent("JAVA_HOME", System.getProperty("java.home"));
        env.put(BootstrapFiles.FOLDER, scratch.resolve("bootstrap").toString());
        Consumer<String> reportWait = reason -> observer.progress(false, reason);
        SparkInstall install = sparkFinder.find(spark, spec.task().image(), reportWait);
        Map<String, String> conf = conf(spec, scratch);
        List<String> connector = sparkFinder.s3Connector(spark, install, reportWait);
        if (!connector.isEmpty()) {
            conf.merge(
                    SparkInstall.CLASS_PATH,
                    String.join(File.pathSeparator, connector),
                    (users, ours) -> users + File.pathSeparator + ours);
        }
        List<String> command = new ArrayList<>(BootstrapFiles.prefix(spark, scratch.toString()));
        command.addAll(install.command(spec, conf, scratch.toString(), env));
        command.addAll(SparkCommand.arguments(
                spec, "local[*]", conf, folders.files(spec.ref()).toString(), scratch.toString()));
        if (spec.task().kind() instanceof StepKind.SessionServer) {
            Path key = Files.createFile(
                    scratch.resolve(KEY),
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
            Files.writeString(key, UUID.randomUUID() + "-" + UUID.randomUUID());
            command.addAll(SessionCommand.server(
                    scratch.toString(), key.toString(), scratch.resolve(ADDRESS).toString()));
        }
        return command;
    }

    private static Map<String, String> conf(AttemptSpec spec, Path scratch) {
        Map<String, String> conf = SparkCommand.conf(
                spec,
                Map.of(
                        "spark.ui.enabled",
                        "false",
                        "spark.sql.warehouse.dir",
                        scratch.resolve("warehouse").toString()),
                scratch.toString());
        conf.keySet()
                .removeIf(key -> key.startsWith("spark.kubernetes.") || key.startsWith("spark.dynamicAllocation."));
        return conf;
    }
}
