package dev.stoker.importer.operator;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.PodFields;
import dev.stoker.importer.draft.SparkConf;
import dev.stoker.importer.schedule.Schedules;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The Spark operator's SparkApplication and ScheduledSparkApplication. */
public final class SparkOperator {
    private final Fields step;
    private final SourceNode spec;
    private final PodFields pod;
    private final SourceNode driver;
    private final SourceNode executor;

    private SparkOperator(Fields step, SourceNode spec, Function<SourceNode, Value> values) {
        this.step = step;
        this.spec = spec;
        this.pod = new PodFields(step, values);
        this.driver = spec.at("driver");
        this.executor = spec.at("executor");
    }

    public static boolean reads(SourceNode document) {
        return document.peek("kind").matches("(Scheduled)?SparkApplication")
                && document.peek("apiVersion").startsWith("sparkoperator.");
    }

    /** Several applications with no schedule become steps side by side. */
    public static void convert(Draft draft, List<SourceNode> documents) {
        Map<String, SourceNode> all = new LinkedHashMap<>();
        documents.forEach(document ->
                all.put(name(document) + (all.containsKey(name(document)) ? "-" + all.size() : ""), document));
        boolean asParallelSteps = draft.options().name() == null
                && documents.stream().noneMatch(document -> document.has("spec", "schedule"));
        SourceNode chosen = asParallelSteps ? documents.get(0) : draft.choose(all, documents.get(0));
        boolean several = asParallelSteps && all.size() > 1;
        draft.setName(several ? MoreFiles.getNameWithoutExtension(chosen.source().file) : name(chosen));
        Map<String, SourceNode> applications = asParallelSteps ? all : Map.of(name(chosen), chosen);
        applications.forEach((name, document) -> {
            document.ignore("apiVersion", "kind", "status");
            document.at("metadata").ignore("name", "generateName");
            document.at("metadata", "namespace").drop("give it to stoker run or deploy as --namespace");
            SourceNode spec = document.at("spec").required();
            if (spec.has("schedule")) {
                Schedules.ofKubernetes(draft, spec, spec.at("schedule"), spec.at("timeZone"));
            }
            draft.addStep(draft.pipeline.in("steps"), Draft.validName(name), document, step -> {
                new PodFields(step, SourceNode::value).merge(document.at("metadata", "labels"), "labels");
                step(step, spec.at("template").or(spec), SourceNode::value);
            });
        });
    }

    private static String name(SourceNode document) {
        return document.has("metadata", "name")
                ? document.peek("metadata", "name")
                : document.peek("metadata", "generateName");
    }

    public static void step(Fields step, SourceNode spec, Function<SourceNode, Value> values) {
        SparkOperator application = new SparkOperator(step, spec, values);
        application.convertProgram();
        application.convertSizes();
        application.convertPods();
        application.convertVolumes();
        application.convertRestartPolicy();
    }

    private Value location(SourceNode location) {
        return pod.values()
                .apply(location)
                .replace(Pattern.compile("^(local|file):(//)?(?=/)"), scheme -> Value.of(""));
    }

    private void convertProgram() {
        spec.ignore("mode", "pythonVersion");
        pod.copy(spec.at("image").or(driver.at("image")), "image");
        pod.copy(spec.at("imagePullPolicy"), "imagePullPolicy");
        pod.pullSecrets(spec.at("imagePullSecrets"));
        SparkConf.main(
                step,
                location(spec.at("mainApplicationFile")),
                spec.at("type").text("").equals("Python"));
        Fields spark = step.in("spark")
                .set("class", spec.peek("type").equals("Python") ? null : pod.value(spec.at("mainClass")))
                .set("args", spec.at("arguments").toPlain(pod.values()));
        if (spec.peek("sparkVersion").matches("[34]\\.\\d+\\.\\d+")) {
            spark.set("version", spec.at("sparkVersion").text());
        } else {
            spec.at("sparkVersion").drop("Stoker runs Spark 3 and 4, so the image must have one of those");
        }
        Stream.of("jars", "pyFiles", "files", "archives")
                .forEach(list -> spark.set(
                        list,
                        spec.at("deps", list).list().stream()
                                .map(this::location)
                                .toList()));
        pod.copy(spec.at("deps", "packages"), "spark", "packages");
        Map.of("repositories", "repositories", "excludePackages", "excludes").forEach((field, key) -> {
            if (spec.has("deps", field)) {
                spark.in("conf")
                        .set(
                                "spark.jars." + key,
                                Value.join(spec.at("deps", field).values(), ","));
            }
        });
        spec.at("hadoopConf").entries().forEach((key, setting) -> conf("spark.hadoop." + key, setting));
        spec.at("sparkConf").entries().forEach(this::conf);
        conf("spark.kubernetes.memoryOverheadFactor", spec.at("memoryOverheadFactor"));
        conf("spark.driver.extraJavaOptions", driver.at("javaOptions"));
        conf("spark.executor.extraJavaOptions", executor.at("javaOptions"));
        conf("spark.kubernetes.executor.container.image", executor.at("image"));
    }

    private void conf(String key, SourceNode setting) {
        if (setting.exists()) {
            SparkConf.set(step, key, setting, pod.values().apply(setting));
        }
    }

    private void convertSizes() {
        for (SourceNode role : List.of(driver, executor)) {
            String group = role.equals(driver) ? "driver" : "executors";
            step.in("spark", group)
                    .set("cores", pod.value(role.at("cores")))
                    .set("memory", memory(role.at("memory")))
                    .set("memoryOverhead", memory(role.at("memoryOverhead")))
                    .set("cpu", pod.value(role.at("coreRequest")))
                    .set("cpuLimit", pod.value(role.at("coreLimit")))
                    .set("serviceAccount", pod.value(role.at("serviceAccount")));
            pod.merge(role.at("nodeSelector"), "spark", group, "nodeSelector");
            pod.tolerations(role.at("tolerations"), "spark", group);
        }
        SourceNode dynamic = spec.at("dynamicAllocation");
        Fields executors = step.in("spark", "executors");
        if (dynamic.at("enabled").isTrue() && dynamic.has("maxExecutors")) {
            executors
                    .set("min", pod.value(dynamic.at("minExecutors")))
                    .set("max", pod.value(dynamic.at("maxExecutors")));
            conf(
                    "spark.dynamicAllocation.initialExecutors",
                    dynamic.at("initialExecutors").or(executor.at("instances")));
            conf("spark.dynamicAllocation.shuffleTracking.timeout", dynamic.at("shuffleTrackingTimeout"));
        } else {
            executors.set("count", pod.value(executor.at("instances")));
            step.in("spark", "conf")
                    .setFlag(
                            "spark.dynamicAllocation.enabled",
                            dynamic.at("enabled").isTrue());
        }
        if (executor.peek("gpu", "name").equals("nvidia.com/gpu")) {
            executor.at("gpu").ignore("name");
            executors.set("gpu", pod.value(executor.at("gpu", "quantity")));
        }
    }

    /** Spark reads a number with no unit as mebibytes. */
    private @Nullable Object memory(SourceNode amount) {
        return amount.peek().matches("\\d+") ? amount.text() + "m" : pod.value(amount);
    }

    private void convertPods() {
        pod.merge(spec.at("nodeSelector"), "nodeSelector");
        pod.copy(spec.at("batchScheduler"), "schedulerName");
        convertMap("labels", "labels", "spark.kubernetes.executor.label.");
        convertMap("annotations", "annotations", "spark.kubernetes.executor.annotation.");
        convertMap("envVars", "env", "spark.executorEnv.");
        convertEnv();
        convertPodSettings();
    }

    /** The driver's entries become the step's, which executors inherit. Theirs that differ become Spark settings. */
    private void convertMap(String field, String stepField, String executorPrefix) {
        pod.merge(driver.at(field), stepField);
        executor.at(field).entries().forEach((key, entry) -> {
            if (entry.sameAs(driver.at(field, key))) {
                entry.ignore();
            } else {
                conf(executorPrefix + key, entry);
            }
        });
    }

    private void convertEnv() {
        pod.env(driver.at("env"));
        Map<String, SourceNode> driverEnv = driver.at("env").indexBy("name");
        executor.at("env").indexBy("name").forEach((name, variable) -> {
            SourceNode secret = variable.at("valueFrom", "secretKeyRef");
            if (variable.sameAs(driverEnv.getOrDefault(name, driver))) {
                variable.ignore();
            } else if (secret.exists()) {
                step.in("spark", "conf")
                        .set(
                                "spark.kubernetes.executor.secretKeyRef." + name,
                                secret.at("name")
                                        .value()
                                        .plus(":")
                                        .plus(secret.at("key").value()));
            } else {
                conf("spark.executorEnv." + name, variable.at("value"));
            }
        });
        for (SourceNode role : List.of(driver, executor)) {
            pod.envFrom(role.at("envFrom"));
            for (String field : List.of("envFrom", "envSecretKeyRefs", "volumeMounts", "secrets", "configMaps")) {
                if (role.has(field) && !driver.at(field).sameAs(executor.at(field))) {
                    role.at(field).warn(role.at(field).path() + " now reaches both the driver and the executors");
                }
            }
            role.at("envSecretKeyRefs")
                    .entries()
                    .forEach((name, secret) -> step.in("env")
                            .set(
                                    name,
                                    new Fields("secret", pod.value(secret.at("name")))
                                            .set("key", pod.value(secret.at("key")))));
        }
    }

    private void convertPodSettings() {
        convertIfSame("securityContext", pod::containerSecurity);
        convertIfSame("podSecurityContext", context -> pod.patch("securityContext", context));
        convertIfSame("priorityClassName", name -> pod.copy(name, "priorityClass"));
        convertIfSame("schedulerName", name -> pod.copy(name, "schedulerName"));
        Stream.of("affinity", "hostAliases", "dnsConfig", "terminationGracePeriodSeconds")
                .forEach(field -> convertIfSame(field, value -> pod.patch(field, value)));
    }

    /**
     * A step has one pod patch for its driver and its executors, so a field is carried over only if both have the same
     * value.
     */
    private void convertIfSame(String field, Consumer<SourceNode> convert) {
        if (driver.at(field).sameAs(executor.at(field))) {
            convert.accept(driver.at(field));
            executor.ignore(field);
        } else {
            Stream.of(driver, executor)
                    .forEach(role -> role.at(field)
                            .drop("the driver's and the executors' differ, and a step has one patch for both"));
        }
    }

    private void convertVolumes() {
        Map<String, SourceNode> volumes = spec.at("volumes").indexBy("name");
        Map<String, SourceNode> mounted = new HashMap<>();
        for (SourceNode role : List.of(driver, executor)) {
            for (SourceNode mount : role.at("volumeMounts").list()) {
                if (mounted.computeIfAbsent(mount.peek("mountPath"), path -> mount)
                                .sameAs(mount)
                        && volumes.containsKey(mount.peek("name"))) {
                    pod.mount(mount, requireNonNull(volumes.get(mount.peek("name"))));
                }
            }
            for (String kind : List.of("configMap", "secret")) {
                role.at(kind + "s")
                        .list()
                        .forEach(each -> step.add(
                                "volumes",
                                new Fields("mountPath", pod.value(each.at("path")))
                                        .set(kind, pod.value(each.at("name")))));
            }
        }
        for (String field : List.of("initContainers", "sidecars")) {
            convertIfSame(field, containers -> {
                List<String> needed = containers.list().stream()
                        .flatMap(container -> container.at("volumeMounts").list().stream())
                        .map(mount -> mount.peek("name"))
                        .toList();
                if (!volumes.keySet().containsAll(needed)) {
                    containers.drop("it mounts a volume that is not among spec.volumes");
                    return;
                }
                needed.forEach(name -> pod.volume(requireNonNull(volumes.get(name))));
                if (field.equals("sidecars")) {
                    pod.sidecars(containers);
                } else {
                    pod.patch(field, containers);
                }
            });
        }
    }

    private void convertRestartPolicy() {
        SourceNode policy = spec.at("restartPolicy");
        String type = policy.at("type").text("Never");
        if (type.equals("Always")) {
            step.set("streaming", true);
            policy.warn("a stream is started again after any failure, but not after it exits 0");
        } else if (type.equals("OnFailure")) {
            step.in("retry")
                    .set("attempts", policy.at("onFailureRetries").integer(0) + 1)
                    .set("delay", policy.at("onFailureRetryInterval").integer(5) + "s")
                    .set("disruptions", policy.at("onSubmissionFailureRetries").valueOrNull());
        } else {
            policy.ignore();
        }
    }
}
