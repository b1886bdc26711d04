package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.step.ExitCodes;
import dev.stoker.agent.DriverAgent;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Optional;

/** Looks among a failed driver's executors for the reason of its failure. */
final class ExecutorFailures {
    /** Spark's exit code when too many executors have failed. */
    private static final int TOO_MANY_EXECUTOR_FAILURES = 11;

    /** The exit code of a process that got SIGKILL, most often for its memory. */
    private static final int KILLED = 137;

    private final PodSnapshot snapshot;
    private final int driverCode;
    private final List<Pod> failed;

    private ExecutorFailures(PodSnapshot snapshot, int driverCode) {
        this.snapshot = snapshot;
        this.driverCode = driverCode;
        this.failed = snapshot.executors().stream().filter(Pods::exitedNonZero).toList();
    }

    /** Empty if the executors do not explain the driver's exit code. */
    static Optional<Finding> explain(PodSnapshot snapshot, int driverCode) {
        ExecutorFailures executors = new ExecutorFailures(snapshot, driverCode);
        Optional<Finding> found = executors.outOfMemory().or(executors::bootstrapFailed);
        if (driverCode != TOO_MANY_EXECUTOR_FAILURES) {
            return found;
        }
        return found.or(executors::crashed).or(executors::disrupted);
    }

    /** An executor whose Python worker was killed goes on and exits 0, but its status still says OOMKilled. */
    private Optional<Finding> outOfMemory() {
        for (Pod executor : snapshot.executors()) {
            ContainerStateTerminated end = Pods.terminated(executor).orElse(null);
            if (end != null && end.getExitCode() == DriverAgent.OUT_OF_MEMORY) {
                return failure(ExitCodes.heapRanOut(snapshot.spec(), Role.EXECUTOR), snapshot.pod());
            } else if (end != null && MemoryKills.wasKilled(end)) {
                return failure(MemoryKills.outcome(snapshot.spec(), executor, Role.EXECUTOR), snapshot.pod());
            }
        }
        return Optional.empty();
    }

    /** One executor's bootstrap explains the failure only if Spark gave up on executors, or if all of them failed. */
    private Optional<Finding> bootstrapFailed() {
        if (driverCode != TOO_MANY_EXECUTOR_FAILURES
                && failed.size() < snapshot.executors().size()) {
            return Optional.empty();
        }
        for (Pod executor : failed) {
            ContainerStateTerminated end = Pods.terminated(executor).orElseThrow();
            Optional<Outcome> outcome =
                    ExitCodes.own(end.getExitCode(), Pods.text(end.getMessage()), Labels.sourceOf(executor));
            if (outcome.isPresent()) {
                return failure(outcome.get(), executor);
            }
        }
        return Optional.empty();
    }

    private Optional<Finding> crashed() {
        for (Pod executor : failed) {
            if (disruptionOf(executor).isEmpty()) {
                int code = Pods.terminated(executor).orElseThrow().getExitCode();
                Outcome outcome = Outcome.failed(
                        Cause.NoExecutors,
                        "its executors kept failing: " + Labels.sourceOf(executor) + " exited with code " + code
                                + "; see its log");
                return failure(code == KILLED ? outcome.withOutOfMemoryRole(Role.EXECUTOR) : outcome, executor);
            }
        }
        return Optional.empty();
    }

    private Optional<Finding> disrupted() {
        for (Pod executor : snapshot.executors()) {
            Outcome disruption = disruptionOf(executor).orElse(null);
            if (disruption != null) {
                String message = "Spark gave up after losing too many executors: " + disruption.message();
                return failure(Outcome.failed(requireNonNull(disruption.cause()), message), snapshot.pod());
            }
        }
        return Optional.empty();
    }

    private Optional<Outcome> disruptionOf(Pod executor) {
        return Disruptions.of(executor, snapshot.eventsAbout(executor)).or(() -> lostByNode(executor));
    }

    /** As after a reboot. */
    private static Optional<Outcome> lostByNode(Pod executor) {
        return Pods.terminated(executor)
                .filter(end -> Diagnosis.UNKNOWN_END.contains(Pods.text(end.getReason())))
                .map(end ->
                        Outcome.failed(Cause.NodeLost, "its node lost track of the container" + Disruptions.ADVICE));
    }

    private Optional<Finding> failure(Outcome outcome, Pod culprit) {
        return Optional.of(new Finding.Failed(outcome.withExitCode(driverCode), culprit));
    }
}
