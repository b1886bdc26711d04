package dev.stoker.runners.kubernetes.policy;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks against the policy the Spark settings that change what the executors' template asks for. */
record ExecutorRules(Policy policy, PodSpec template, Map<String, String> conf) {
    private static final String VOLUMES = "spark\\.kubernetes\\.executor\\.volumes\\.";
    private static final String EXECUTOR_COUNTS =
            "spark\\.(executor\\.instances|(streaming\\.)?dynamicAllocation\\.(initial|min|max)Executors)";
    private static final Pattern RESOURCE = Pattern.compile("spark\\.executor\\.resource\\.(.+)\\.amount");

    void check() {
        forEachSetting("spark\\.kubernetes\\.(executor\\.)?container\\.image", policy::checkImage);
        forEachSetting(
                "spark\\.kubernetes\\.authenticate\\.(executor|driver)\\.serviceAccountName", policy::checkAccount);
        forEachSetting(VOLUMES + "hostPath\\..*\\.options\\.path", policy::checkHostPath);
        conf.keySet().stream()
                .map(String::strip)
                .filter(key -> key.matches("(?s)" + VOLUMES + ".+"))
                .forEach(key -> policy.checkVolumeType(key.split("\\.", -1)[4]));
        if (policy.maxStorage() != null) {
            forEachSetting(
                    VOLUMES + ".*\\.options\\.sizeLimit",
                    size -> policy.checkStorage(
                            "an executor's volume", PodRules.capped(new Quantity(size).getNumericalAmount())));
        }
        if (policy.maxCpu() != null) {
            forEachSetting(
                    "spark\\.kubernetes\\.executor\\.(request|limit)\\.cores",
                    cores -> policy.checkCpu(new Quantity(cores).getNumericalAmount()));
        }
        if (policy.maxGpus() != null) {
            checkGpus();
        }
        if (policy.maxExecutors() != null) {
            checkCount(policy.maxExecutors());
        }
    }

    /** Spark asks for each resource as VENDOR/NAME, beside the other kinds that the template asks for. */
    private void checkGpus() {
        Map<String, BigDecimal> gpus = new HashMap<>(new PodRules(policy, template).gpus());
        for (String key : conf.keySet()) {
            Matcher amount = RESOURCE.matcher(key.strip());
            if (amount.matches()) {
                for (String kind : gpuKinds(amount.group(1))) {
                    forEachSetting(
                            Pattern.quote(amount.group()),
                            count -> gpus.merge(kind, BigDecimal.valueOf(Long.parseLong(count)), BigDecimal::max));
                }
            }
        }
        policy.checkGpus(Gpus.count(gpus));
    }

    /** The Kubernetes names that one of Spark's resources may have, where they are those of GPUs. */
    private List<String> gpuKinds(String resource) {
        List<String> vendors = new ArrayList<>();
        forEachSetting(Pattern.quote("spark.executor.resource." + resource + ".vendor"), vendors::add);
        if (vendors.isEmpty()) {
            vendors.add("nvidia.com");
        }
        return vendors.stream()
                .map(vendor -> vendor + "/" + resource)
                .filter(Gpus::isGpu)
                .toList();
    }

    private void checkCount(int max) {
        if (conf.keySet().stream().anyMatch(this::enablesUnlimitedScaling)) {
            throw Policy.refusal(
                    "maxExecutors", "dynamic allocation has no limit; set executors.max, to at most " + max);
        }
        forEachSetting(EXECUTOR_COUNTS, count -> {
            if (Long.parseLong(count) > max) {
                throw Policy.refusal("maxExecutors", "it asks for " + count + " executors, and the most is " + max);
            }
        });
    }

    private boolean enablesUnlimitedScaling(String key) {
        return key.matches("spark\\.(streaming\\.)?dynamicAllocation\\.enabled")
                && Boolean.parseBoolean(conf.getOrDefault(key, "").strip())
                && !conf.containsKey(key.replace("enabled", "maxExecutors"));
    }

    /** Gives {@code check} the value of each setting whose key matches. A value that cannot be parsed is refused. */
    private void forEachSetting(String keyPattern, Consumer<String> check) {
        conf.forEach((key, value) -> {
            if (!key.strip().matches("(?s)" + keyPattern)) {
                return;
            }
            // Spark would fill it from a variable or another setting, after this check.
            if (value.contains("${") && !policy.equals(Policy.OPEN)) {
                throw cannotCheck(key, value);
            }
            try {
                check.accept(value.strip());
            } catch (IllegalArgumentException | ArithmeticException e) {
                throw cannotCheck(key, value);
            }
        });
    }

    private static Refused cannotCheck(String key, String value) {
        return new Refused("the worker's policy cannot check " + key + ": " + Texts.quote(value)
                + " is not a plain value of its kind");
    }
}
