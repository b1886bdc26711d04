package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.runners.kubernetes.diagnosis.ExecutorHealth;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.lifecycle.Lifecycle;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;

/**
 * Tells a driver that has not yet asked for executors from one whose requests are refused. Neither has an executor pod,
 * so this makes the same request as a dry run.
 */
final class ExecutorProbe {
    private final SizedSpec spec;
    private final DriverSubmitter submitter;
    private final InstantSource clock;
    private Instant nextProbeAt = Instant.EPOCH;
    private Optional<Finding.Waiting> refusal = Optional.empty();

    ExecutorProbe(SizedSpec spec, DriverSubmitter submitter, InstantSource clock) {
        this.spec = spec;
        this.submitter = submitter;
        this.clock = clock;
    }

    /** What keeps the driver from creating an executor, as last found. It asks at most once a period. */
    Optional<Finding.Waiting> refusal(Pod driver) {
        Instant now = clock.instant();
        if (!now.isBefore(nextProbeAt)) {
            nextProbeAt = now.plus(Lifecycle.EXECUTOR_PROBE_PERIOD);
            refusal = probe(driver);
        }
        return refusal;
    }

    private Optional<Finding.Waiting> probe(Pod driver) {
        try {
            if (measureNodes()) {
                submitter.dryRunExecutor(spec.get(), driver);
            }
            return Optional.empty();
        } catch (KubernetesClientException e) {
            String message = ApiError.message(e);
            return switch (ApiError.of(e)) {
                // These say nothing about executors, so the last answer stands.
                case TRANSIENT, EXISTS -> refusal;
                case QUOTA -> Optional.of(ExecutorHealth.overQuota(spec.get(), message));
                case POD_SECURITY, PERMANENT -> Optional.of(ExecutorHealth.refused(message));
            };
        }
    }

    /** False for an adopted job whose nodes cannot be measured just now, since its executors' size is then unknown. */
    private boolean measureNodes() {
        try {
            spec.measureNodes();
            return true;
        } catch (Refused e) {
            return false;
        }
    }
}
