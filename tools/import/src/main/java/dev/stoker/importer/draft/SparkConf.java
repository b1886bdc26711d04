package dev.stoker.importer.draft;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.SparkSettings;
import dev.stoker.definitions.value.Size;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.List;
import java.util.regex.Pattern;

/** Puts Spark settings, locations and sizes in a step. */
public final class SparkConf {
    private SparkConf() {}

    /** Leaves out, with a warning, a setting that only its old platform could use. */
    public static void set(Fields step, String key, SourceNode setting, Value value) {
        if (key.startsWith("spark.kubernetes.driverEnv.")) {
            step.in("env").set(key.substring("spark.kubernetes.driverEnv.".length()), value);
        } else if (key.matches("spark\\.kubernetes\\.driver\\.(label|annotation)\\..+")) {
            step.in(key.split("\\.", 5)[3] + "s").set(key.split("\\.", 5)[4], value);
        } else if (key.equals("spark.kubernetes.container.image")) {
            step.set("image", value);
        } else if (key.equals("spark.kubernetes.authenticate.driver.serviceAccountName")) {
            step.in("spark", "driver").set("serviceAccount", value);
        } else if (!key.matches("spark\\.[^\\s=]+")
                || key.matches("spark\\.(yarn|databricks)\\..*")
                || value.toString().contains("deploy.yarn.")) {
            setting.drop("it means nothing to Spark on Kubernetes");
        } else if (SparkSettings.isManagedByStoker(key)) {
            setting.drop("Stoker builds the driver's pod and sets this itself");
        } else {
            step.in("spark", "conf").set(key, value);
        }
    }

    public static void setAll(Fields step, SourceNode settings, String prefix) {
        settings.entries().forEach((key, setting) -> set(step, prefix + key, setting, setting.value()));
    }

    /** Turns a file: or local: URI into a path in the image. */
    public static Value location(SourceNode location) {
        return location.value().replace(Pattern.compile("^(file|local):(//)?(?=/)"), scheme -> Value.of(""));
    }

    public static List<Value> locations(SourceNode list) {
        return list.list().stream().map(SparkConf::location).toList();
    }

    /** Sets {@code main}, where its name alone would not tell Python from a jar. */
    public static void main(Fields step, Value main, boolean python) {
        step.in("spark")
                .set("main", main)
                .set("language", python && !main.toString().endsWith(".py") ? "python" : null);
    }

    /** The first jar is the application's, since Spark looks for the class in all. */
    public static void mainClass(Fields step, SourceNode name, List<Value> jars) {
        if (jars.isEmpty()) {
            throw name.refuse(
                    "it names the class " + Texts.quote(name.peek()) + " and no jar", "add the jar that holds it");
        }
        step.in("spark").set("main", jars.get(0)).set("class", name.value()).set("jars", jars.subList(1, jars.size()));
    }

    /** Splits a machine among executors, unless the step's settings size them. A fifth is left to the node. */
    public static void sizeExecutors(Fields step, MachineType machine, int perMachine) {
        Fields conf = step.in("spark", "conf");
        Fields executors = step.in("spark", "executors");
        if (!conf.has("spark.executor.cores")) {
            executors.set("cores", Math.max(1, machine.cpus() / perMachine));
        }
        if (!conf.has("spark.executor.memory")) {
            executors.set("memory", heap(machine.mebibytes() * 8 / 10 / perMachine, step));
        }
    }

    public static void sizeDriver(Fields step, MachineType machine, int share) {
        step.in("spark", "driver")
                .set(
                        "memory",
                        step.in("spark", "conf").has("spark.driver.memory")
                                ? null
                                : heap(machine.mebibytes() * 8 / 10 / share, step));
    }

    /**
     * The heap that leaves room for Spark's overhead in a pod of this size, rounded down to 256Mi and at least 512Mi.
     */
    private static Size heap(long podMebibytes, Fields step) {
        Fields spark = step.in("spark");
        boolean python =
                spark.has("language") || String.valueOf(spark.get("main")).endsWith(".py");
        return Size.ofMebibytes(Math.max(2, (long) ((double) podMebibytes / (python ? 1.4 : 1.1)) / 256) * 256);
    }
}
