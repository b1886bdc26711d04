package dev.stoker.runners.kubernetes;

import dev.stoker.definitions.run.Cause;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.lifecycle.Fact;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Optional;

/** What a live Spark driver needs beyond any other pod: owner references, pruning, and a check that it can get executors. */
final class DriverMonitor {
    private final SizedSpec spec;
    private final DriverSubmitter submitter;
    private final DriverGate gate;
    private final ExecutorProbe probe;
    private final EndedExecutors endedExecutors;
    private boolean ownerSet;

    DriverMonitor(
            SizedSpec spec,
            DriverSubmitter submitter,
            DriverGate gate,
            ExecutorProbe probe,
            EndedExecutors endedExecutors) {
        this.spec = spec;
        this.submitter = submitter;
        this.gate = gate;
        this.probe = probe;
        this.endedExecutors = endedExecutors;
    }

    void maintain(Pod driver) {
        endedExecutors.prune();
        if (!ownerSet) {
            submitter.setOwner(spec.get(), driver);
            ownerSet = true;
        }
    }

    /** For a driver whose pods show nothing wrong. The cluster may still be refusing its executors. */
    Fact observeRunning(Pod driver, List<Pod> executors) {
        boolean mayWantExecutors = mayWantExecutors(executors);
        Optional<Finding.Waiting> refusal = mayWantExecutors ? probe.refusal(driver) : Optional.empty();
        gate.setExecutorsRefused(name(), refusal.isPresent());
        if (refusal.isEmpty()) {
            return new Fact.PodRunning(mayWantExecutors);
        }
        // An application that scales may rightly have no executors, so its wait for quota is only queueing.
        return new Fact.PodWaiting(refusal.get(), scales() || isQueued(refusal.get()));
    }

    /** Whether the wait is for room that other applications hold, and will free. */
    boolean isQueued(Finding.Waiting waiting) {
        return waiting.cause() == Cause.NoExecutors && gate.hasWorkingDriver();
    }

    /** The gate no longer counts this driver as one that asks for executors. */
    void leaveGate() {
        gate.setExecutorsRefused(name(), false);
    }

    /** A driver that has let an executor exit is done with them, unless it scales and may want more. */
    private boolean mayWantExecutors(List<Pod> executors) {
        if (executors.stream().anyMatch(Pods::isRunning)) {
            return false;
        }
        return scales() || executors.stream().noneMatch(Pods::exitedZero);
    }

    private boolean scales() {
        return spec.get().task().requireSpark().executors().max() != null;
    }

    private String name() {
        return spec.get().ref().name();
    }
}
