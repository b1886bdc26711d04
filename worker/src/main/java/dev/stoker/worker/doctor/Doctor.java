package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** Checks an installation: Temporal, its workers, the cluster and the store. */
public final class Doctor {
    /** The components' names are those of {@code stoker doctor --json}. A warning leaves {@code ok} true. */
    public record Report(boolean ok, List<Check> checks) {}

    private Doctor() {}

    /** The store is opened here, so that a failure to open it is reported as a check. */
    public static Report check(
            Map<String, String> env, String taskQueue, Optional<KubeContext> cluster, Supplier<Store> store) {
        List<Check> checks = new ArrayList<>(TemporalChecks.of(env, taskQueue, store));
        checks.addAll(KubernetesChecks.of(cluster, env));
        checks.add(StoreCheck.of(store));
        return new Report(checks.stream().noneMatch(check -> check.state() == Check.State.failed), checks);
    }
}
