package dev.stoker.definitions.load;

import java.util.Set;
import java.util.regex.Pattern;

/** Spark's settings that a pipeline may not set. */
public final class SparkSettings {
    /** Stoker sets these itself, because they tie the driver to its pod. */
    private static final Set<String> RESERVED = Set.of(
            "spark.master",
            "spark.submit.deployMode",
            "spark.app.id",
            "spark.driver.host",
            "spark.driver.bindAddress",
            "spark.driver.port",
            "spark.driver.blockManager.port",
            "spark.kubernetes.namespace",
            "spark.kubernetes.container.image",
            "spark.kubernetes.executor.deleteOnTermination",
            "spark.kubernetes.driver.pod.name",
            "spark.kubernetes.executor.podNamePrefix",
            "spark.kubernetes.executor.podTemplateFile",
            "spark.kubernetes.executor.podTemplateContainerName");

    private static final Pattern CLUSTER_MODE_ONLY = Pattern.compile(
            "spark\\.kubernetes\\.(driverEnv\\..*|driver\\.(label|annotation|secrets|secretKeyRef|volumes|node\\.selector|podTemplateFile).*|authenticate\\.driver\\..*)");

    private SparkSettings() {}

    static boolean isReserved(String key) {
        return RESERVED.contains(key) || key.startsWith("spark.kubernetes.executor.label.stoker.dev/");
    }

    public static boolean isManagedByStoker(String key) {
        return isReserved(key) || CLUSTER_MODE_ONLY.matcher(key).matches();
    }
}
