package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.yaml.Yaml;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** The rules of clusters and of the steps that run on them. */
final class ClusterChecks {
    private static final List<String> SERVICES = List.of("dataproc", "sagemaker", "runner");

    private final Problems problems;

    ClusterChecks(Problems problems) {
        this.problems = problems;
    }

    /** A step inherits its cluster's bootstrap, so that a local run installs the same packages. */
    static Yaml.Mapping withClustersBootstrap(Yaml.Mapping merged, Yaml.Mapping own, Yaml.Mapping file) {
        String cluster = merged.mapping("spark").text("cluster");
        Yaml bootstrap = cluster == null ? null : file.get("clusters", cluster, "bootstrap");
        return bootstrap == null || own.has("spark", "bootstrap")
                ? merged
                : merged.with("spark", merged.mapping("spark").with("bootstrap", bootstrap));
    }

    void checkStep(Yaml.Mapping step, Yaml own, Yaml.Mapping file) {
        Yaml.Mapping spark = step.mapping("spark");
        for (Yaml.Text cluster : spark.texts("cluster")) {
            Set<String> declared = file.mapping("clusters").entries().keySet();
            if (!declared.contains(cluster.value())) {
                cluster.error(
                        problems,
                        "unknown cluster " + Texts.quote(cluster.value()),
                        declared.isEmpty()
                                ? "declare it at the top, under 'clusters'"
                                : Texts.suggest(cluster.value(), declared));
            }
            Yaml.Mapping env = step.mapping("env");
            for (String name : env.entries().keySet()) {
                if (env.has(name, "secret")) {
                    env.key(name)
                            .error(
                                    problems,
                                    "a Secret cannot reach a step on the cluster '" + cluster.value()
                                            + "', where its value would show in the job",
                                    "read it from that cloud's own secret store, with the job's role");
                }
            }
            if (own instanceof Yaml.Mapping written) {
                for (String field : List.of("volumes", "files", "pod")) {
                    if (written.has(field)) {
                        String hint = field.equals("files") ? "use spark.files" : null;
                        written.key(field)
                                .error(problems, "'" + field + "' does not apply to a step on a cluster", hint);
                    }
                }
            }
            if (spark.has("s3", "secret") || spark.has("s3", "role")) {
                spark.key("s3")
                        .error(
                                problems,
                                "a step on a cluster has that cluster's own credentials",
                                "remove the secret or role");
            }
            if (file.has("clusters", cluster.value(), "dataproc")) {
                checkDataprocStep(step, own, cluster.value());
            }
        }
    }

    private void checkDataprocStep(Yaml.Mapping step, Yaml own, String cluster) {
        if (own instanceof Yaml.Mapping written && written.has("spark", "bootstrap")) {
            written.mapping("spark")
                    .key("bootstrap")
                    .error(
                            problems,
                            "a Dataproc cluster is prepared before its first step",
                            "move it to clusters." + cluster + ".bootstrap");
        }
        if (String.valueOf(step.mapping("spark").text("main")).endsWith(".jar") && step.has("env")) {
            step.key("env")
                    .warn(
                            problems,
                            "on Dataproc, 'env' reaches a jar's executors and not its driver",
                            "pass values in spark.args or spark.conf");
        }
    }

    /** Checks a cluster, and returns the step that keeps it up. */
    Yaml.Mapping asStep(Yaml.Text name, Yaml.Mapping declared, Yaml.Mapping defaults, Yaml.Mapping root) {
        if (SERVICES.stream().filter(declared::has).count() != 1) {
            name.error(problems, "a cluster needs exactly one of: " + String.join(", ", SERVICES), null);
        } else if (declared.has("settings") && !declared.has("runner")) {
            declared.key("settings").error(problems, "'settings' goes with 'runner'", null);
        }
        declared.texts("runner").stream()
                .filter(runner -> runner.value().matches("dataproc|sagemaker|kubernetes|local"))
                .forEach(
                        runner -> runner.error(
                                problems,
                                "'runner' names a plug-in of your own",
                                "Dataproc and SageMaker have fields of their own, and a step with no cluster runs where its run does"));
        Yaml bootstrap = declared.has("bootstrap") ? declared.get("bootstrap") : defaults.get("spark", "bootstrap");
        Yaml.Mapping dataproc = declared.mapping("dataproc");
        if (dataproc.has("labels") && (dataproc.has("config") || bootstrap != null)) {
            dataproc.key("labels")
                    .error(problems, "a cluster that is found by its labels takes no config and no bootstrap", null);
        }
        checkAtMost(dataproc, "autoDelete", Duration.ofDays(14));
        checkAtMost(declared.mapping("sagemaker"), "maxRuntime", Duration.ofDays(9));
        if (SessionChecks.sparkBlocks(root, "cluster", name.value()).isEmpty()) {
            name.warn(problems, "no step names the cluster '" + name.value() + "', so it is never made", null);
        }
        Yaml.Mapping spark = Yaml.Mapping.of("cluster", name);
        return defaults.only("pendingTimeout"::equals)
                .with("spark", bootstrap == null ? spark : spark.with("bootstrap", bootstrap));
    }

    private void checkAtMost(Yaml.Mapping service, String field, Duration limit) {
        service.texts(field).stream()
                .filter(text -> !text.value().contains("${{")
                        && Durations.parse(text.value()).compareTo(limit) > 0)
                .forEach(text -> text.error(
                        problems, field + " passes the service's limit of " + Durations.format(limit), null));
    }
}
