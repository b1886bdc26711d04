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

/** Holds to the policy the settings with which Spark changes the executors that it makes from the template. */
record ExecutorRules(Policy policy, PodSpec template, Map<String, String> conf) {
    private static final String VOLUMES = "spark\\.kubernetes\\.executor\\.volumes\\.";
    private static final Pattern RESOURCE = Pattern.compile("spark\\.executor\\.resource\\.(.+)\\.amount");

    void check() {
        each("spark\\.kubernetes\\.(executor\\.)?container\\.image", policy::checkImage);
        each("spark\\.kubernetes\\.authenticate\\.(executor|driver)\\.serviceAccountName", policy::checkAccount);
        each(VOLUMES + "hostPath\\..*\\.options\\.path", policy::checkHostPath);
        conf.keySet().stream()
                .map(String::strip)
                .filter(key -> key.matches("(?s)" + VOLUMES + ".+"))
                .forEach(key -> policy.checkVolumeType(key.split("\\.", -1)[4]));
        if (policy.maxStorage() != null) {
            each(
                    VOLUMES + ".*\\.options\\.sizeLimit",
                    size -> policy.checkStorage(
                            "an executor's volume", PodRules.capped(new Quantity(size).getNumericalAmount())));
        }
        if (policy.maxCpu() != null) {
            each(
                    "spark\\.kubernetes\\.executor\\.(request|limit)\\.cores",
                    cores -> policy.checkCpu(new Quantity(cores).getNumericalAmount()));
        }
        if (policy.maxGpus() != null) {
            gpus();
        }
        if (policy.maxExecutors() != null) {
            count(policy.maxExecutors());
        }
    }

    /** Spark asks for each resource as VENDOR/NAME, beside the other kinds that the template asks for. */
    private void gpus() {
        Map<String, BigDecimal> gpus = new HashMap<>(new PodRules(policy, template).gpus());
        for (String key : conf.keySet()) {
            Matcher amount = RESOURCE.matcher(key.strip());
            if (amount.matches()) {
                String name = amount.group(1);
                List<String> vendors = new ArrayList<>();
                each(Pattern.quote("spark.executor.resource." + name + ".vendor"), vendors::add);
                (vendors.isEmpty() ? List.of("nvidia.com") : vendors)
                        .stream()
                                .map(vendor -> vendor + "/" + name)
                                .filter(Gpus::isGpu)
                                .forEach(kind -> each(
                                        Pattern.quote(amount.group()),
                                        count -> gpus.merge(
                                                kind, BigDecimal.valueOf(Long.parseLong(count)), BigDecimal::max)));
            }
        }
        policy.checkGpus(Gpus.count(gpus));
    }

    private void count(int most) {
        if (conf.keySet().stream()
                .anyMatch(key -> key.matches("spark\\.(streaming\\.)?dynamicAllocation\\.enabled")
                        && Boolean.parseBoolean(conf.getOrDefault(key, "").strip())
                        && !conf.containsKey(key.replace("enabled", "maxExecutors")))) {
            throw Policy.refusal(
                    "maxExecutors", "dynamic allocation has no limit; set executors.max, to at most " + most);
        }
        each("spark\\.(executor\\.instances|(streaming\\.)?dynamicAllocation\\.(initial|min|max)Executors)", count -> {
            if (Long.parseLong(count) > most) {
                throw Policy.refusal("maxExecutors", "it asks for " + count + " executors, and the most is " + most);
            }
        });
    }

    private void each(String keys, Consumer<String> rule) {
        conf.forEach((key, value) -> {
            try {
                if (key.strip().matches("(?s)" + keys)) {
                    // Spark would fill it from a variable or another setting, after this check.
                    if (value.contains("${") && !policy.equals(Policy.OPEN)) {
                        throw new IllegalArgumentException();
                    }
                    rule.accept(value.strip());
                }
            } catch (IllegalArgumentException | ArithmeticException e) {
                throw new Refused("the worker's policy cannot check " + key + ": " + Texts.quote(value)
                        + " is not a plain value of its kind");
            }
        });
    }
}
