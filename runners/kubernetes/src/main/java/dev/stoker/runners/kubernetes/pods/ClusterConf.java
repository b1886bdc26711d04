package dev.stoker.runners.kubernetes.pods;

import static java.util.Map.entry;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.spark.AgentJar;
import dev.stoker.activities.spark.DriverFiles;
import dev.stoker.activities.spark.SparkCommand;
import dev.stoker.agent.DriverAgent;
import dev.stoker.agent.Warehouse;
import dev.stoker.definitions.model.ExecutorGroup;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.Map;

/** The settings with which a driver in client mode finds itself and makes its executors. */
record ClusterConf(AttemptSpec spec) {
    private static final String API_TIMEOUT_MILLIS = "60000";
    private static final Map<String, String> DEFAULTS = Map.ofEntries(
            entry("spark.authenticate", "true"),
            entry("spark.authenticate.secret.file", SparkObjects.SECRET_FILES + "/" + SparkObjects.SECRET),
            entry("spark.jars.ivy", "/tmp/.ivy"),
            // Stoker deletes executors itself, once it has their logs and has seen why they ended.
            entry("spark.kubernetes.executor.deleteOnTermination", "false"),
            entry("spark.kubernetes.executor.disableConfigMap", "true"),
            entry("spark.kubernetes.executor.checkAllContainers", "true"),
            entry("spark.kubernetes.driver.service.deleteOnTermination", "false"),
            entry("spark.kubernetes.driver.ownPersistentVolumeClaim", "false"),
            entry("spark.kubernetes.driver.reusePersistentVolumeClaim", "false"),
            // Spark waits 10 s, and Spark 4 does not start if its first call takes longer.
            entry("spark.kubernetes.driver.connectionTimeout", API_TIMEOUT_MILLIS),
            entry("spark.kubernetes.driver.requestTimeout", API_TIMEOUT_MILLIS));

    Map<String, String> all() {
        Spark spark = spec.task().requireSpark();
        Map<String, String> conf =
                SparkCommand.conf(spec, DEFAULTS, spec.artifacts().isEmpty() ? "/tmp" : Helpers.OUTPUT_FOLDER);
        addIdentity(conf, spark);
        addExecutors(conf, spark);
        addGpusAndDecommissioning(conf, spark.executors());
        addSharedDisksPlugin(conf);
        return conf;
    }

    /** The plug-in goes in the default list, because a job's code may overwrite {@code spark.plugins}. */
    private void addSharedDisksPlugin(Map<String, String> conf) {
        conf.merge("spark.plugins.defaultList", AgentJar.PACKAGE + ".SharedDisks", (users, ours) -> users + "," + ours);
        conf.put(DriverAgent.JAR, ownFile(DriverFiles.AGENT));
        if (spec.workspace() != null) {
            conf.put(
                    Warehouse.FOLDER,
                    Mounts.WORKSPACE + "/.tables-" + spec.ref().name());
        }
    }

    private void addIdentity(Map<String, String> conf, Spark spark) {
        String name = spec.ref().name();
        String namespace = requireNonNull(spec.ref().run().namespace());
        conf.put("spark.app.id", name);
        conf.put("spark.driver.host", name + "." + namespace + ".svc");
        conf.put("spark.driver.port", String.valueOf(SparkObjects.DRIVER_PORT));
        conf.put("spark.driver.blockManager.port", String.valueOf(SparkObjects.BLOCK_PORT));
        conf.put("spark.kubernetes.namespace", namespace);
        conf.put("spark.kubernetes.driver.pod.name", name);
        conf.put("spark.kubernetes.container.image", spark.imageOr(spec.task().image()));
        conf.put("spark.kubernetes.resource.type", spark.python() ? "python" : "java");
        conf.put("spark.driver.cores", String.valueOf(spec.sizing(Role.DRIVER).cores()));
        if (spec.task().imagePullPolicy() != null) {
            conf.put("spark.kubernetes.container.image.pullPolicy", spec.task().imagePullPolicy());
        }
    }

    private void addExecutors(Map<String, String> conf, Spark spark) {
        SparkSizing size = spec.sizing(Role.EXECUTOR);
        conf.put("spark.kubernetes.executor.podNamePrefix", spec.ref().name());
        conf.put("spark.kubernetes.executor.podTemplateFile", ownFile(SparkObjects.TEMPLATE));
        conf.put("spark.kubernetes.executor.podTemplateContainerName", Containers.NAME);
        conf.put("spark.kubernetes.executor.request.cores", size.cpu().toString());
        if (size.cpuLimit() != null) {
            conf.put("spark.kubernetes.executor.limit.cores", size.cpuLimit().toString());
        }
        conf.put("spark.executor.cores", String.valueOf(size.cores()));
        conf.put("spark.executor.memory", size.heap().spark());
        conf.put("spark.executor.memoryOverhead", size.overhead().spark());
        conf.merge(
                "spark.executor.defaultJavaOptions",
                DriverFiles.loggingOption(SparkObjects.OWN_FILES),
                (users, ours) -> ours + " " + users);
        Integer max = spark.executors().max();
        if (max != null) {
            conf.put("spark.dynamicAllocation.enabled", "true");
            conf.put("spark.dynamicAllocation.minExecutors", String.valueOf(SparkSizing.executorCount(spark)));
            conf.put("spark.dynamicAllocation.maxExecutors", String.valueOf(max));
        } else {
            conf.put("spark.executor.instances", String.valueOf(SparkSizing.executorCount(spark)));
        }
        if (spec.task().streaming() || spec.task().kind() instanceof StepKind.SessionServer) {
            // Otherwise a few failures, however far apart, would end a long-running application.
            conf.putIfAbsent("spark.executor.failuresValidityInterval", "1h");
        }
    }

    private static void addGpusAndDecommissioning(Map<String, String> conf, ExecutorGroup executors) {
        if (executors.gpu() != null) {
            conf.put("spark.executor.resource.gpu.amount", executors.gpu().toString());
            conf.put("spark.executor.resource.gpu.vendor", "nvidia.com");
            conf.putIfAbsent("spark.executor.resource.gpu.discoveryScript", ownFile(DriverFiles.FIND_GPUS));
        }
        if (executors.decommission() != null) {
            conf.put("spark.decommission.enabled", "true");
            conf.put(
                    "spark.kubernetes.executor.terminationGracePeriodSeconds",
                    Math.max(1, executors.decommission().toSeconds()) + "s");
            conf.putIfAbsent("spark.storage.decommission.enabled", "true");
            conf.putIfAbsent("spark.kubernetes.decommission.script", ownFile(DriverFiles.DECOMMISSION));
        }
    }

    private static String ownFile(String name) {
        return SparkObjects.OWN_FILES + "/" + name;
    }
}
