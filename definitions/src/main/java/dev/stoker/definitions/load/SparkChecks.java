package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.model.Bootstrap;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.definitions.yaml.Yaml;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** The rules of a Spark step that span several fields. */
final class SparkChecks {

    private final Problems problems;
    private final BiConsumer<Yaml.Text, String> ship;

    SparkChecks(Problems problems, BiConsumer<Yaml.Text, String> ship) {
        this.problems = problems;
        this.ship = ship;
    }

    void check(Yaml.Mapping step, boolean matchesSchema) {
        checkApplication(step, matchesSchema);
        if (matchesSchema) {
            checkEntryPoint(step.key("spark"), step.mapping("spark"));
        }
    }

    /** Checks everything but the entry point, which a session does not have. */
    void checkApplication(Yaml.Mapping step, boolean matchesSchema) {
        Yaml.Mapping spark = step.mapping("spark");
        spark.texts("bootstrap", "requirements").stream()
                .filter(each -> Bootstrap.isFile(each.value()))
                .forEach(file -> shipIfRelative("requirements", file));
        if (spark.has("s3", "secret") && spark.has("s3", "role")) {
            spark.mapping("s3").key("role").error(problems, "s3 takes a secret or a role, not both", null);
        }
        Stream.of("main", "pyFiles", "jars", "files", "archives")
                .forEach(field -> spark.texts(field).forEach(file -> shipIfRelative(field, file)));
        spark.texts("sql").stream().filter(sql -> Spark.isSqlFile(sql.value())).forEach(file -> {
            if (Locations.isUri(file.value())) {
                file.error(problems, "a SQL file is shipped, or a path in the image; it cannot be a URI", null);
            }
            shipIfRelative("sql", file);
        });
        spark.mapping("conf").entries().forEach((key, entry) -> {
            if (SparkSettings.isReserved(key)) {
                entry.key()
                        .error(
                                problems,
                                "Stoker sets " + key + " itself",
                                "remove it; the image goes in 'image', and a pod's other fields in 'pod'");
            } else if (SparkSettings.isManagedByStoker(key)) {
                entry.key()
                        .error(
                                problems,
                                key + " would have no effect, since Stoker builds the driver's pod",
                                "use the step's env, labels, annotations, volumes, nodeSelector or serviceAccount");
            }
        });
        for (String field : step.mapping("resources").entries().keySet()) {
            if (!field.equals("ephemeralStorage") && !spark.has("session")) {
                step.mapping("resources")
                        .key(field)
                        .error(
                                problems,
                                "resources." + field + " does not apply to a Spark step",
                                "size it with spark.driver and spark.executors");
            }
        }
        if (step.has("env", "SPARK_SUBMIT_OPTS", "secret")) {
            step.mapping("env")
                    .key("SPARK_SUBMIT_OPTS")
                    .error(problems, "Stoker adds to SPARK_SUBMIT_OPTS, so it cannot come from a Secret", null);
        }
        if (matchesSchema) {
            checkExecutors(spark.mapping("executors"));
            checkSizes(spark);
        }
    }

    private void shipIfRelative(String field, Yaml.Text file) {
        String location = field.equals("archives") ? Locations.withoutFolder(file.value()) : file.value();
        if (!Locations.isShipped(location) || location.startsWith("${{")) {
            return;
        } else if (location.contains("${{")) {
            file.error(
                    problems,
                    "a shipped file is read before the run, so its path cannot hold ${{ }}",
                    "use a profile, a path in the image or a URI");
        } else {
            ship.accept(file, location);
        }
    }

    private void checkEntryPoint(Yaml place, Yaml.Mapping spark) {
        String main = spark.text("main");
        List<String> entryPoints = Defaults.entryPoints(spark);
        if (entryPoints.size() != 1) {
            place.error(
                    problems,
                    "spark needs exactly one of: main, module, sql",
                    "main is a .py file, or a .jar with its class");
            return;
        }
        spark.entries().keySet().stream()
                .filter(field -> !Defaults.goesWith(field, entryPoints.get(0)))
                .forEach(field -> spark.key(field)
                        .error(problems, "'" + field + "' does not apply to this kind of Spark step", null));
        if (main == null) {
            return;
        } else if (main.endsWith(".py") && spark.has("class")) {
            spark.key("class").error(problems, "class applies to a jar, and main is a Python file", null);
        } else if (!main.matches("(?s).*(\\.py|\\.jar|\\.[rR]|}})")) {
            spark.key("main").error(problems, "spark.main must be a .py or a .jar file", null);
        }
    }

    private void checkExecutors(Yaml.Mapping executors) {
        String min = requireNonNullElse(executors.text("min"), "0");
        String max = executors.text("max");
        if (executors.has("perNode") && (executors.has("memory") || executors.has("cpu"))) {
            executors
                    .key("perNode")
                    .error(problems, "perNode works out the executors' memory and cpu", "remove it, or remove those");
        } else if (executors.has("node") && !executors.has("perNode")) {
            executors.key("node").error(problems, "executors.node needs a perNode", null);
        }
        if (executors.has("count") && (max != null || executors.has("min"))) {
            executors.key("count").error(problems, "executors have either a count, or min and max", null);
        } else if (executors.has("min") && max == null) {
            executors.key("min").error(problems, "executors.min needs a max", null);
        } else if (max != null && !(min + max).contains("${{") && Scalars.integer(min) > Scalars.integer(max)) {
            executors.key("min").error(problems, "executors.min is above max", null);
        }
    }

    private void checkSizes(Yaml.Mapping spark) {
        Yaml.Mapping sizes = spark.only(Set.of("driver", "executors", "conf")::contains);
        if (sizes.plain().toString().contains("${{")) {
            return;
        }
        for (Role role : List.of(Role.DRIVER, Role.EXECUTOR)) {
            try {
                SparkSizing.of(Binder.bind(sizes.plain(), Spark.class), role, Map.of());
            } catch (BadValue e) {
                Yaml memory = spark.get(role == Role.DRIVER ? "driver" : "executors", "memory");
                requireNonNullElse(memory, spark.key(spark.has("executors", "perNode") ? "executors" : "conf"))
                        .error(problems, e.getMessage(), e.hint());
            }
        }
    }
}
