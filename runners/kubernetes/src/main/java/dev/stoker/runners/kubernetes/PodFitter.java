package dev.stoker.runners.kubernetes;

import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.PodSettings.Raised;
import dev.stoker.runners.kubernetes.pods.DiskLimits;
import dev.stoker.runners.kubernetes.pods.DiskRoom;
import dev.stoker.runners.kubernetes.pods.IdleCpu;
import dev.stoker.runners.kubernetes.pods.InputRoom;
import dev.stoker.runners.kubernetes.pods.NamespaceFit;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;

/** Looks up all that is needed to fit an attempt's pods to their namespace. */
record PodFitter(NamespaceRules rules, Policy policy, ShippedFiles files) {
    NamespaceFit fit(AttemptSpec spec) {
        return new NamespaceFit(
                rules.ids(),
                disk(spec),
                rules.settings().helpers().image(),
                spec.artifacts().isEmpty() ? IdleCpu.USUAL : rules.idleCpu());
    }

    void checkInputsFit(AttemptSpec spec, Pod pod) {
        InputRoom.check(spec, pod, rules::knownDiskLimits);
    }

    private DiskRoom disk(AttemptSpec spec) {
        Raised raised = rules.settings().disk();
        if (raised == Raised.NONE || !DiskRoom.isNeeded(spec)) {
            return DiskRoom.NONE;
        }
        DiskLimits limits = rules.raisableLimits();
        if (raised == Raised.LIMIT && limits.limit().isEmpty()) {
            return DiskRoom.NONE;
        }
        Size most = policy.maxStorage();
        return new DiskRoom(
                most == null ? limits : limits.atMost(most.bytes()), raised == Raised.REQUEST, largeFileBytes(spec));
    }

    /** A missing file is left for its upload to report, since this also runs for a driver that has its files. */
    private long largeFileBytes(AttemptSpec spec) {
        return spec.files().values().stream()
                .filter(AttemptSpec.ShippedFile::large)
                .distinct()
                .mapToLong(file -> files.size(file.hash()).orElse(0L))
                .sum();
    }
}
