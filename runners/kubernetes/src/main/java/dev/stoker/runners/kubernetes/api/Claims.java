package dev.stoker.runners.kubernetes.api;

import com.google.common.cache.CacheBuilder;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The attempts that Temporal has given this worker, by the names of their pods. A driver's code can change any pod's
 * labels, but no pod's name, so the name decides which attempt a pod belongs to.
 */
final class Claims {
    private record Claim(AttemptRef attempt, @Nullable Role role) {}

    private final Map<String, Claim> byName =
            CacheBuilder.newBuilder().maximumSize(50_000).<String, Claim>build().asMap();

    /** A null role, as a clean-up gives, does not replace one that is known. */
    void add(AttemptRef attempt, @Nullable Role role) {
        byName.merge(attempt.name(), new Claim(attempt, role), (old, next) -> role == null ? old : next);
    }

    /** Whether it is the pod of such an attempt, or one of its executors. */
    boolean contains(Pod pod) {
        return byName.containsKey(pod.getMetadata().getName())
                || Labels.driverOf(pod).filter(byName::containsKey).isPresent();
    }

    /** Restores the true labels on this copy of a pod. A container step has no executors, whatever a pod's labels say. */
    void restore(Pod pod) {
        Claim own = byName.get(pod.getMetadata().getName());
        if (own != null) {
            Role labelled = Labels.has(pod, Role.STEP) ? Role.STEP : Role.DRIVER;
            Labels.mark(pod, own.attempt, own.role != null ? own.role : labelled);
            return;
        }
        Claim driver = Labels.driverOf(pod).map(byName::get).orElse(null);
        if (driver != null && driver.role == Role.STEP) {
            Labels.orphan(pod);
        } else if (driver != null) {
            Labels.mark(pod, driver.attempt, Role.EXECUTOR);
        }
    }
}
