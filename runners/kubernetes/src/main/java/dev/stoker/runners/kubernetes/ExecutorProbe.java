package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.run.Cause;
import dev.stoker.runners.kubernetes.diagnosis.ExecutorHealth;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A driver with no executor pod may not have asked yet, or may be refused. Only asking as it does can tell. */
final class ExecutorProbe {
    static final Duration PERIOD = Duration.ofSeconds(10);

    private final AttemptSpec spec;
    private final WaitTimeouts patience;
    private Instant nextAt = Instant.EPOCH;
    private Finding.@Nullable Waiting refusal;

    ExecutorProbe(AttemptSpec spec, WaitTimeouts patience) {
        this.spec = spec;
        this.patience = patience;
    }

    /** One that has let its executors go is done with them, unless it scales and may want more. */
    boolean mayWantExecutors(Collection<Pod> executors) {
        boolean served = executors.stream()
                .anyMatch(executor -> Pods.terminated(executor)
                        .filter(end -> end.getExitCode() == 0)
                        .isPresent());
        return executors.stream().noneMatch(Pods::isRunning) && (!served || scales());
    }

    /** What keeps the driver from making an executor, as last found. It asks at most once a period. */
    Optional<Finding> refusal(Supplier<Optional<PodSubmitter>> submission, Pod driver) {
        if (!Instant.now().isBefore(nextAt)) {
            nextAt = Instant.now().plus(PERIOD);
            try {
                submission.get().ifPresent(sized -> sized.tryExecutor(driver));
                refusal = null;
            } catch (KubernetesClientException e) {
                refusal = waiting(e);
            }
        }
        return Optional.ofNullable(refusal);
    }

    private Finding.@Nullable Waiting waiting(KubernetesClientException failure) {
        String message = ApiError.message(failure);
        return switch (ApiError.of(failure)) {
            case PASSING, EXISTS -> refusal;
            case QUOTA ->
                scales()
                        ? patience.whileOthersRun(ExecutorHealth.starved(spec, message))
                        : ExecutorHealth.starved(spec, message);
            case POD_SECURITY, PERMANENT ->
                new Finding.Waiting(
                        true,
                        Cause.NoExecutors,
                        "the cluster refuses its executors: " + message,
                        Duration.ZERO,
                        null,
                        "correct spark.executors");
        };
    }

    private boolean scales() {
        return requireNonNull(spec.task().spark()).executors().max() != null;
    }
}
