package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.definitions.run.Cause;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Says whether a running driver is held up for want of executors. */
public final class ExecutorHealth {
    /** The field of a pipeline that limits the wait for executors. */
    public static final String TIMEOUT_FIELD = "spark.executors.timeout";

    private static final String ASK_FOR_LESS = "ask for smaller executors";

    private ExecutorHealth() {}

    /** A running driver waits if it has asked for executors and none of them runs. */
    static Optional<Finding> waiting(PodSnapshot snapshot) {
        List<Pod> reachable = snapshot.executors().stream()
                .filter(executor -> !SilentNodes.isSilent(executor))
                .toList();
        if (reachable.stream().anyMatch(Pods::isRunning)) {
            return Optional.empty();
        }
        return reachable.stream()
                .filter(executor -> !Pods.hasEnded(executor))
                .findFirst()
                .map(executor -> waitingFor(snapshot, executor));
    }

    private static Finding.Waiting waitingFor(PodSnapshot snapshot, Pod executor) {
        Finding.Waiting wait = Waits.of(snapshot, executor);
        if (wait.cause() != Cause.Unschedulable) {
            return Finding.Waiting.afterStart(wait.cause(), noExecutor(wait.reason()), wait.timeout(), wait.advice());
        }
        String remedy = Scheduling.of(snapshot.spec(), executor)
                .map(scheduling -> scheduling.lacksRoom() ? ASK_FOR_LESS : scheduling.remedy())
                .orElse("see the executor's Events");
        String reason = wait.isOrdinaryStart() ? wait.reason() : noExecutor(wait.reason());
        return untilTimeout(snapshot.spec(), reason, remedy);
    }

    /** The wait of a driver whose executors a quota has no room for just now. */
    public static Finding.Waiting overQuota(AttemptSpec spec, String message) {
        return untilTimeout(spec, noExecutor(message), ASK_FOR_LESS);
    }

    /** A driver whose executors the cluster will never admit has nothing to wait for, so the timeout is zero. */
    public static Finding.Waiting refused(String message) {
        return Finding.Waiting.afterStart(
                Cause.NoExecutors,
                "the cluster refuses its executors: " + message,
                Duration.ZERO,
                "correct spark.executors");
    }

    private static Finding.Waiting untilTimeout(AttemptSpec spec, String reason, String remedy) {
        Duration timeout = spec.task().requireSpark().executors().timeout();
        return Finding.Waiting.afterStart(Cause.NoExecutors, reason, timeout, remedy + ", or raise " + TIMEOUT_FIELD);
    }

    private static String noExecutor(String why) {
        return "the driver has no executor: " + why;
    }
}
