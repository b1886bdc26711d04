package dev.stoker.runners.kubernetes;

import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.lifecycle.AttemptState;
import dev.stoker.runners.kubernetes.lifecycle.Fact;
import dev.stoker.runners.kubernetes.lifecycle.Stage;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;

/** What one attempt can observe and do in its namespace. Each method throws if the cluster cannot be asked. */
final class AttemptOperations {
    private final PodTracker tracker;
    private final PodFinder finder;
    private final PodSubmitter submitter;
    private final PodMonitor monitor;
    private final OutcomeCollector outcomes;
    private final Runnable stop;

    /** {@code stop} begins the attempt's removal, and does not wait for it. */
    AttemptOperations(
            PodTracker tracker,
            PodFinder finder,
            PodSubmitter submitter,
            PodMonitor monitor,
            OutcomeCollector outcomes,
            Runnable stop) {
        this.tracker = tracker;
        this.finder = finder;
        this.submitter = submitter;
        this.monitor = monitor;
        this.outcomes = outcomes;
        this.stop = stop;
    }

    Fact observe(AttemptState state) {
        if (state.stage().isBeforePod()) {
            return tracker.pod().<Fact>map(Fact.PodFound::new).orElseGet(() -> finder.find(state));
        }
        PodTracker.Latest latest = tracker.latest();
        if (state.stage() == Stage.COLLECTING) {
            return outcomes.poll(latest.pod(), latest.gone());
        } else if (latest.gone() || Pods.hasEnded(latest.pod())) {
            return outcomes.ended(latest.pod(), evidence(state.cancelled()));
        }
        return monitor.observe(latest.pod());
    }

    Fact.LastSeen lastSeen() {
        return tracker.pod().map(Fact.LastSeen::of).orElse(Fact.LastSeen.NEVER);
    }

    Fact createPod() {
        return submitter.submit().<Fact>map(Fact.PodFound::new).orElseGet(Fact.GateClosed::new);
    }

    void track(Pod pod) {
        tracker.track(pod);
    }

    void stopPod() {
        stop.run();
    }

    void collectOutcome(boolean cancelled) {
        PodTracker.Latest latest = tracker.latest();
        outcomes.begin(latest.pod(), latest.gone(), evidence(cancelled));
    }

    /** The executors of a cancelled attempt are being stopped too, so how they end explains nothing. */
    private List<Pod> evidence(boolean cancelled) {
        return cancelled ? List.of() : tracker.executors();
    }

    /** Stops following the pods. The logs of a pod that has ended are still copied to their end. */
    void detach(boolean podHasEnded) {
        tracker.stopListening();
        outcomes.abandon();
        // After continue-as-new, the next watch on this worker can begin before this one is released.
        if (!tracker.isListenedTo()) {
            monitor.leaveGate();
            if (!podHasEnded) {
                monitor.releaseLogs();
            }
        }
    }
}
