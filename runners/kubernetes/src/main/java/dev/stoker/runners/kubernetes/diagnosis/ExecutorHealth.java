package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.step.ExitCodes;
import dev.stoker.agent.DriverAgent;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** What a driver's executors say about it. */
public final class ExecutorHealth {
    /** Spark's exit code when too many executors have failed. */
    private static final int GAVE_UP = 11;

    /** The field that limits the wait for executors. */
    public static final String LIMIT = "spark.executors.timeout";

    private static final String SMALLER = "ask for smaller executors";

    private ExecutorHealth() {}

    /** A running driver waits if it has asked for executors and has none. */
    static Optional<Finding> waiting(PodSnapshot seen) {
        if (seen.executors().stream().anyMatch(Pods::isRunning)) {
            return Optional.empty();
        }
        return seen.executors().stream()
                .filter(pod -> !Pods.hasEnded(pod))
                .findFirst()
                .map(pod -> {
                    Finding.Waiting wait = Waits.of(seen, pod);
                    return wait.cause() == Cause.Unschedulable
                            ? starved(
                                    seen.spec(),
                                    wait.reason(),
                                    Scheduling.of(seen.spec(), pod)
                                            .map(why -> why.lacksRoom() ? SMALLER : why.remedy())
                                            .orElse("see the executor's Events"))
                            : new Finding.Waiting(
                                    true,
                                    wait.cause(),
                                    "the driver has no executor: " + wait.reason(),
                                    wait.patience(),
                                    null,
                                    wait.advice());
                });
    }

    public static Finding.Waiting starved(AttemptSpec spec, String why) {
        return starved(spec, why, SMALLER);
    }

    private static Finding.Waiting starved(AttemptSpec spec, String why, String remedy) {
        Duration patience = requireNonNull(spec.task().spark()).executors().timeout();
        String reason = why.equals(Finding.STARTING) ? why : "the driver has no executor: " + why;
        return new Finding.Waiting(true, Cause.NoExecutors, reason, patience, null, remedy + ", or raise " + LIMIT);
    }

    /** For a driver that failed: the executor that explains it, if one does. */
    static Optional<Finding> blame(PodSnapshot seen, int driverCode) {
        AttemptSpec spec = seen.spec();
        List<Pod> failed = seen.executors().stream()
                .filter(pod -> Pods.terminated(pod)
                        .filter(end -> end.getExitCode() != 0)
                        .isPresent())
                .toList();
        // Where only its Python worker was killed, an executor goes on and exits 0, and its status still tells.
        for (Pod pod : seen.executors().stream()
                .filter(each -> Pods.terminated(each).isPresent())
                .toList()) {
            ContainerStateTerminated end = Pods.terminated(pod).orElseThrow();
            if ("OOMKilled".equals(end.getReason()) || end.getExitCode() == DriverAgent.OUT_OF_MEMORY) {
                Outcome outcome = end.getExitCode() == DriverAgent.OUT_OF_MEMORY
                        ? ExitCodes.heapRanOut(spec, Role.EXECUTOR)
                        : Diagnosis.outOfMemory(spec, pod, Role.EXECUTOR);
                return Optional.of(new Finding.Failed(outcome.withExitCode(driverCode), seen.pod()));
            }
        }
        for (Pod pod : failed) {
            ContainerStateTerminated end = Pods.terminated(pod).orElseThrow();
            Optional<Outcome> bootstrap =
                    ExitCodes.own(end.getExitCode(), Pods.text(end.getMessage()), Labels.sourceOf(pod));
            if (bootstrap.isPresent()
                    && (driverCode == GAVE_UP
                            || failed.size() == seen.executors().size())) {
                return Optional.of(new Finding.Failed(bootstrap.get().withExitCode(driverCode), pod));
            }
        }
        if (driverCode != GAVE_UP || seen.executors().isEmpty()) {
            return Optional.empty();
        }
        List<Outcome> disruptions = seen.executors().stream()
                .flatMap(pod -> Disruptions.of(pod, seen.events().apply(pod)).stream())
                .toList();
        Pod crashed = failed.stream()
                .filter(pod -> Disruptions.of(pod, seen.events().apply(pod)).isEmpty())
                .findFirst()
                .orElse(null);
        if (crashed != null) {
            int code = Pods.terminated(crashed).orElseThrow().getExitCode();
            Outcome outcome = Outcome.failed(
                    Cause.NoExecutors,
                    "its executors kept failing: " + Labels.sourceOf(crashed) + " exited with code " + code
                            + "; see its log");
            return Optional.of(new Finding.Failed(
                    (code == 137 ? outcome.withStarved(Role.EXECUTOR) : outcome).withExitCode(driverCode), crashed));
        }
        return disruptions.stream()
                .findFirst()
                .map(first -> new Finding.Failed(
                        Outcome.failed(
                                        requireNonNull(first.cause()),
                                        "Spark gave up after losing too many executors: " + first.message())
                                .withExitCode(driverCode),
                        seen.pod()));
    }
}
