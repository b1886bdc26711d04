package dev.stoker.activities.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.spark.AgentJar;
import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.activities.spark.DriverFiles;
import dev.stoker.activities.spark.SparkCommand;
import dev.stoker.activities.step.StepEnvironment;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Bootstrap;
import dev.stoker.definitions.model.ExecutorGroup;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.SparkPod;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns an attempt into what a service is given. Throws {@link Refused}. */
final class Applications {
    private static final String LAUNCHER = "stoker_launch.py";

    /** A file is staged from memory. */
    private static final long LARGEST = 128L << 20;

    private final AttemptSpec spec;
    private final Spark spark;
    private final Observer observer;
    private final Store store;
    private final Map<String, byte[]> staged = new TreeMap<>();

    Applications(AttemptSpec spec, Observer observer, Store store) {
        this.store = store;
        this.spec = spec;
        this.spark = requireNonNull(spec.task().spark());
        this.observer = observer;
    }

    Application application() {
        Map<String, String> env = new TreeMap<>(StepEnvironment.of(spec, "", "", ""));
        env.values().removeIf(String::isEmpty);
        spec.task().env().forEach((name, value) -> env.put(name, requireNonNullElse(value.value(), "")));
        List<String> pyFiles = stage(spark.pyFiles());
        List<String> files = stage(spark.files());
        String main;
        String mainClass = spark.mainClass();
        List<String> args = spark.args();
        String sql = spark.sql();
        boolean python =
                sql == null && spark.python() && !String.valueOf(spark.main()).matches(".*\\.(jar|[rR])");
        if (sql != null) {
            String query = Spark.isSqlFile(sql) ? stage(sql) : add("stoker_query.txt", sql.getBytes(UTF_8));
            main = add("stoker_agent.jar", AgentJar.bytes());
            mainClass = AgentJar.PACKAGE + ".SqlJob";
            files.add(query);
            args = Stream.concat(Stream.of(query), SparkCommand.sqlArguments(spec).stream())
                    .toList();
        } else if (python) {
            String program = spark.main() == null ? "" : stage(spark.main());
            if (!program.isEmpty() && !program.startsWith("/")) {
                pyFiles.add(program);
            }
            main = add(
                    LAUNCHER,
                    launcher(Map.of("program", program, "module", requireNonNullElse(spark.module(), ""), "env", env)));
        } else {
            main = stage(requireNonNull(spark.main()));
        }
        List<String> archives = spark.archives().stream()
                .map(archive -> stage(Locations.withoutFolder(archive))
                        + archive.substring(Locations.withoutFolder(archive).length()))
                .toList();
        return new Application(
                main,
                mainClass,
                python,
                args,
                pyFiles,
                stage(spark.jars()),
                files,
                archives,
                conf(env),
                env,
                bootstrap(),
                staged);
    }

    private static byte[] launcher(Map<String, Object> settings) {
        return new String(DriverFiles.resource(LAUNCHER), UTF_8)
                .replace(
                        "@SETTINGS@",
                        Base64.getEncoder().encodeToString(Json.write(settings).getBytes(UTF_8)))
                .getBytes(UTF_8);
    }

    /** Sizes that the step leaves out are the service's to choose. */
    private Map<String, String> conf(Map<String, String> env) {
        Map<String, String> conf = new TreeMap<>(Map.of(
                "spark.app.name",
                spec.ref().run().id() + " " + spec.ref().step(),
                "spark.log.level",
                spark.logLevel()));
        env.forEach((name, value) -> conf.put("spark.executorEnv." + name, value));
        conf.putAll(spark.conf());
        conf.put("spark.stoker.outputMark", spec.outputMark());
        BiConsumer<String, @Nullable Object> set = (key, value) -> {
            if (value != null) {
                conf.put("spark." + key, value instanceof Size size ? size.spark() : value.toString());
            }
        };
        for (Role role : List.of(Role.DRIVER, Role.EXECUTOR)) {
            SparkPod pod = spark.pod(role == Role.EXECUTOR);
            set.accept(
                    role.label() + ".memory",
                    spec.memory().containsKey(role) ? spec.memory().get(role) : pod.memory());
            set.accept(role.label() + ".memoryOverhead", pod.memoryOverhead());
            set.accept(role.label() + ".cores", pod.cores());
        }
        ExecutorGroup executors = spark.executors();
        set.accept("executor.instances", executors.count());
        if (executors.max() != null || executors.count() != null) {
            set.accept("dynamicAllocation.enabled", executors.max() != null);
        }
        set.accept("dynamicAllocation.minExecutors", executors.min());
        set.accept("dynamicAllocation.maxExecutors", executors.max());
        set.accept("jars.packages", spark.packages().isEmpty() ? null : String.join(",", spark.packages()));
        return conf;
    }

    /** One script that holds the files it needs. */
    @Nullable
    String bootstrap() {
        Bootstrap bootstrap = spark.bootstrap();
        if (bootstrap == null) {
            return null;
        }
        StringBuilder script = new StringBuilder("#!/bin/sh\nset -e\ncd \"$(mktemp -d)\"\n");
        StringBuilder wanted = new StringBuilder();
        for (String requirement : bootstrap.requirements()) {
            AttemptSpec.ShippedFile shipped = spec.files().get(requirement);
            String word = BootstrapFiles.quoted(shipped == null ? requirement : "./" + name(requirement));
            if (shipped != null) {
                script.append("base64 -d >" + word + " <<'.'\n"
                        + Base64.getMimeEncoder(76, new byte[] {'\n'}).encodeToString(read(shipped)) + "\n.\n");
            }
            wanted.append(Bootstrap.isFile(requirement) && requirement.endsWith(".txt") ? " --requirement " : " ")
                    .append(word);
        }
        Stream.ofNullable(bootstrap.before())
                .forEach(part -> script.append("sh -e -c " + BootstrapFiles.quoted(part) + "\n"));
        if (!wanted.isEmpty()) {
            // Dataproc keeps the Python that Spark uses apart from the system's.
            script.append("PATH=/opt/conda/default/bin:$PATH \"${PYSPARK_PYTHON:-python3}\" -m pip install --quiet"
                    + wanted + "\n");
        }
        Stream.ofNullable(bootstrap.after())
                .forEach(part -> script.append("sh -e -c " + BootstrapFiles.quoted(part) + "\n"));
        return script.toString();
    }

    private List<String> stage(List<String> locations) {
        return locations.stream().map(this::stage).collect(Collectors.toCollection(ArrayList::new));
    }

    private String stage(String location) {
        AttemptSpec.ShippedFile shipped = spec.files().get(location);
        return shipped == null ? location : add(name(location), read(shipped));
    }

    private byte[] read(AttemptSpec.ShippedFile file) {
        if (file.large()
                && new ShippedFiles(store)
                                .require(file.path(), file.hash())
                                .toFile()
                                .length()
                        > LARGEST) {
            throw new Refused(
                    Texts.quote(file.path())
                            + " passes the limit of 128 MiB for a file that is staged to a cluster; put it in the bucket, and name it by its URI");
        }
        return observer.file(file);
    }

    private static String name(String path) {
        String name = path.substring(path.lastIndexOf('/') + 1);
        if (!name.matches("\\w[\\w.+=@-]*")) {
            throw new Refused(
                    Texts.quote(name) + " cannot be staged to a cluster; name it with letters, digits and . _ + = @ -");
        }
        return name;
    }

    private String add(String name, byte[] content) {
        byte[] other = staged.put(name, content);
        if (other != null && !Arrays.equals(other, content)) {
            throw new Refused("two shipped files are named " + Texts.quote(name)
                    + ", and a cluster has them in one folder; rename one");
        }
        return name;
    }
}
