package dev.stoker.worker.doctor;

import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.NamespaceRules;
import dev.stoker.runners.kubernetes.PodSettings.Raised;
import dev.stoker.runners.kubernetes.pods.DiskLimits;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Whether a LimitRange's default would get pods evicted for their scratch space or large files. */
record DiskCheck(NamespaceRules rules, Rights rights) {
    Check check(String name) {
        DiskLimits limits = rules.diskLimits();
        Long limit = limits.limit().orElse(null);
        if (limit == null) {
            return Check.ok(name, "no LimitRange has a default limit on ephemeral storage");
        }
        String evicts = "a LimitRange has pods evicted at " + Size.shown(limit) + " of ephemeral storage";
        if (!limits.leavesRoom(rules.settings().disk() == Raised.REQUEST)) {
            return Check.warning(
                    name,
                    evicts + ", and the worker does not raise that, since the LimitRange allows no more",
                    "if steps need more, raise its max or its maxLimitRequestRatio");
        }
        return whyNotRaised()
                .map(why -> Check.warning(
                        name,
                        evicts + ", and the worker does not raise that, since " + why,
                        "set resources.ephemeralStorage on steps that need more"))
                .orElseGet(
                        () -> Check.warning(
                                name,
                                evicts + ", plus their scratch, sized emptyDirs and large files",
                                "set spark.executors.scratch on jobs that shuffle more, and resources.ephemeralStorage on other steps"));
    }

    private Optional<String> whyNotRaised() {
        Raised raised = rules.settings().disk();
        if (raised == Raised.NONE) {
            return Optional.of("that is turned off");
        } else if (raised == Raised.REQUEST) {
            return Optional.empty();
        } else if (rules.hasQuotaOnDiskLimits()) {
            return Optional.of("a quota counts such limits");
        }
        List<String> missing = rights.workerLacks(Map.of("limitranges", "list", "resourcequotas", "list"));
        return missing.isEmpty() ? Optional.empty() : Optional.of("it may not " + String.join(", ", missing));
    }
}
