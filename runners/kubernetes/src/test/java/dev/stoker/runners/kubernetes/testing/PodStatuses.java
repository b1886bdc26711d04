package dev.stoker.runners.kubernetes.testing;

import io.fabric8.kubernetes.api.model.ContainerState;
import io.fabric8.kubernetes.api.model.ContainerStateBuilder;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import java.time.Instant;

/** The statuses that a kubelet reports for a pod whose one container is named {@code main}. */
public final class PodStatuses {
    private PodStatuses() {}

    public static PodStatus waiting(String reason, String message) {
        ContainerState state = new ContainerStateBuilder()
                .withNewWaiting()
                .withReason(reason)
                .withMessage(message)
                .endWaiting()
                .build();
        return status("Pending", state);
    }

    public static PodStatus running(Instant startedAt) {
        ContainerState state = new ContainerStateBuilder()
                .withNewRunning()
                .withStartedAt(startedAt.toString())
                .endRunning()
                .build();
        return status("Running", state);
    }

    public static PodStatus exited(int exitCode, Instant startedAt, Instant finishedAt) {
        return terminated(exitCode, exitCode == 0 ? "Completed" : "Error", null, startedAt, finishedAt);
    }

    /** The {@code message} is the termination message, which holds the step's outputs. It may be null. */
    public static PodStatus terminated(
            int exitCode, String reason, String message, Instant startedAt, Instant finishedAt) {
        ContainerState state = new ContainerStateBuilder()
                .withNewTerminated()
                .withExitCode(exitCode)
                .withReason(reason)
                .withMessage(message)
                .withStartedAt(startedAt.toString())
                .withFinishedAt(finishedAt.toString())
                .endTerminated()
                .build();
        return status(exitCode == 0 ? "Succeeded" : "Failed", state);
    }

    private static PodStatus status(String phase, ContainerState state) {
        return new PodStatusBuilder()
                .withPhase(phase)
                .addNewContainerStatus()
                .withName("main")
                .withState(state)
                .endContainerStatus()
                .build();
    }
}
