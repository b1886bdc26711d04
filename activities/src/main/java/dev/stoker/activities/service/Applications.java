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
import dev.stoker.activities.store.Store;
import dev.stoker.activities.transfer.HelperJar;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.Bootstrap;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Spark;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns an attempt into what a service is given. Throws {@link Refused}. */
final class Applications {
    private static final String LAUNCHER = "stoker_launch.py";

    private final AttemptSpec spec;
    private final Spark spark;
    private final StagedFiles staged;

    Applications(AttemptSpec spec, Observer observer, Store store) {
        this.spec = spec;
        this.spark = spec.task().requireSpark();
        this.staged = new StagedFiles(spec, observer, store);
    }

    Application application() {
        Map<String, String> env = new TreeMap<>(StepEnvironment.of(spec, "", "", ""));
        env.values().removeIf(String::isEmpty);
        spec.task().env().forEach((name, value) -> env.put(name, requireNonNullElse(value.value(), "")));
        List<String> pyFiles = staged.stage(spark.pyFiles());
        List<String> files = staged.stage(spark.files());
        String main;
        String mainClass = spark.mainClass();
        List<String> args = spark.args();
        String sql = spark.sql();
        boolean python =
                sql == null && spark.python() && !String.valueOf(spark.main()).matches(".*\\.(jar|[rR])");
        if (sql != null) {
            String query =
                    Spark.isSqlFile(sql) ? staged.stage(sql) : staged.add("stoker_query.txt", sql.getBytes(UTF_8));
            main = staged.add("stoker_agent.jar", AgentJar.bytes());
            mainClass = AgentJar.PACKAGE + ".SqlJob";
            files.add(query);
            args = Stream.concat(Stream.of(query), SparkCommand.sqlArguments(spec).stream())
                    .toList();
        } else if (python) {
            String program = spark.main() == null ? "" : staged.stage(spark.main());
            if (!program.isEmpty() && !program.startsWith("/")) {
                pyFiles.add(program);
            }
            main = staged.add(
                    LAUNCHER,
                    launcher(Map.of("program", program, "module", requireNonNullElse(spark.module(), ""), "env", env)));
        } else {
            main = staged.stage(requireNonNull(spark.main()));
        }
        List<String> archives = spark.archives().stream()
                .map(archive -> staged.stage(Locations.withoutFolder(archive))
                        + archive.substring(Locations.withoutFolder(archive).length()))
                .toList();
        if (spec.usesArtifacts()) {
            staged.add(ArtifactStaging.HELPER, HelperJar.bytes());
        }
        if (!spec.artifacts().isEmpty()) {
            staged.add(ArtifactStaging.REQUESTS, JobArtifacts.requests(spec.artifacts()));
        }
        return new Application(
                main,
                mainClass,
                python,
                args,
                pyFiles,
                staged.stage(spark.jars()),
                files,
                archives,
                JobConf.of(spec, env),
                env,
                bootstrap(),
                staged.byName(),
                !spec.inputs().isEmpty(),
                !spec.artifacts().isEmpty());
    }

    private static byte[] launcher(Map<String, Object> settings) {
        return new String(DriverFiles.resource(LAUNCHER), UTF_8)
                .replace(
                        "@SETTINGS@",
                        Base64.getEncoder().encodeToString(Json.write(settings).getBytes(UTF_8)))
                .getBytes(UTF_8);
    }

    /** The script that prepares each machine. Shipped requirements are embedded in it, so it needs no staged file. */
    @Nullable
    String bootstrap() {
        Bootstrap bootstrap = spark.bootstrap();
        if (bootstrap == null) {
            return null;
        }
        StringBuilder script = new StringBuilder("#!/bin/sh\nset -e\ncd \"$(mktemp -d)\"\n");
        StringBuilder pipArguments = new StringBuilder();
        for (String requirement : bootstrap.requirements()) {
            AttemptSpec.ShippedFile shipped = spec.files().get(requirement);
            String word = BootstrapFiles.quoted(shipped == null ? requirement : "./" + StagedFiles.nameOf(requirement));
            if (shipped != null) {
                script.append("base64 -d >" + word + " <<'.'\n"
                        + Base64.getMimeEncoder(76, new byte[] {'\n'}).encodeToString(staged.read(shipped)) + "\n.\n");
            }
            pipArguments
                    .append(Bootstrap.isFile(requirement) && requirement.endsWith(".txt") ? " --requirement " : " ")
                    .append(word);
        }
        appendCommand(script, bootstrap.before());
        if (!pipArguments.isEmpty()) {
            // Dataproc keeps the Python that Spark uses apart from the system's.
            script.append("PATH=/opt/conda/default/bin:$PATH \"${PYSPARK_PYTHON:-python3}\" -m pip install --quiet"
                    + pipArguments + "\n");
        }
        appendCommand(script, bootstrap.after());
        return script.toString();
    }

    private static void appendCommand(StringBuilder script, @Nullable String command) {
        if (command != null) {
            script.append("sh -e -c " + BootstrapFiles.quoted(command) + "\n");
        }
    }
}
