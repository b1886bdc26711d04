package dev.stoker.activities.service;

import dev.stoker.definitions.model.ExecutorGroup;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.SparkPod;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Builds the Spark settings of a job on a service. Sizes that the step leaves out are the service's to choose. */
final class JobConf {
    private JobConf() {}

    static Map<String, String> of(AttemptSpec spec, Map<String, String> env) {
        Spark spark = spec.task().requireSpark();
        Map<String, String> conf = new TreeMap<>();
        conf.put("spark.app.name", spec.ref().run().id() + " " + spec.ref().step());
        conf.put("spark.log.level", spark.logLevel());
        env.forEach((name, value) -> conf.put("spark.executorEnv." + name, value));
        conf.putAll(spark.conf());
        conf.put("spark.stoker.outputMark", spec.outputMark());
        for (Role role : List.of(Role.DRIVER, Role.EXECUTOR)) {
            SparkPod pod = spark.pod(role == Role.EXECUTOR);
            String prefix = "spark." + role.label();
            putIfSet(conf, prefix + ".memory", spec.memory().getOrDefault(role, pod.memory()));
            putIfSet(conf, prefix + ".memoryOverhead", pod.memoryOverhead());
            putIfSet(conf, prefix + ".cores", pod.cores());
        }
        ExecutorGroup executors = spark.executors();
        putIfSet(conf, "spark.executor.instances", executors.count());
        if (executors.max() != null || executors.count() != null) {
            conf.put("spark.dynamicAllocation.enabled", String.valueOf(executors.max() != null));
        }
        putIfSet(conf, "spark.dynamicAllocation.minExecutors", executors.min());
        putIfSet(conf, "spark.dynamicAllocation.maxExecutors", executors.max());
        if (!spark.packages().isEmpty()) {
            conf.put("spark.jars.packages", String.join(",", spark.packages()));
        }
        return conf;
    }

    private static void putIfSet(Map<String, String> conf, String key, @Nullable Object value) {
        if (value != null) {
            conf.put(key, value instanceof Size size ? size.spark() : value.toString());
        }
    }
}
