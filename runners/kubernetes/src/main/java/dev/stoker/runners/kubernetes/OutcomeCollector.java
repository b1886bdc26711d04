package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LastLines;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.api.FutureTimeouts;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.artifacts.PodArtifacts;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.lifecycle.Fact;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Gathers the last evidence on a pod that has ended or gone, and gives the attempt's outcome. */
final class OutcomeCollector {
    /** The kubelet sends an Event before it kills a container, but does not wait for the Event to arrive. */
    private static final Duration WAIT_FOR_EVENTS = Duration.ofSeconds(1);
    /** A pod that is deleted by force is gone from the API before the kubelet has killed its container. */
    private static final Duration WAIT_AFTER_FORCED_DELETION = Duration.ofSeconds(4);
    /** Executors end just after their driver, and how they ended may be why it failed. */
    private static final Duration WAIT_FOR_EXECUTORS = Duration.ofSeconds(5);

    private static final Duration LAST_LINES_TIMEOUT = Duration.ofSeconds(3);

    private final SizedSpec spec;
    private final NamespaceWatch watch;
    private final PodLogs logs;
    private final PodArtifacts artifacts;
    private final ScheduledExecutorService pool;
    private final Runnable onReady;
    private @Nullable CompletableFuture<Outcome> outcome;

    /** {@code onReady} is called when an outcome that had to wait for a log has come, or has failed to. */
    OutcomeCollector(
            SizedSpec spec,
            NamespaceWatch watch,
            PodLogs logs,
            PodArtifacts artifacts,
            ScheduledExecutorService pool,
            Runnable onReady) {
        this.spec = spec;
        this.watch = watch;
        this.logs = logs;
        this.artifacts = artifacts;
        this.pool = pool;
        this.onReady = onReady;
    }

    /** Begins to save the log at once, since something else may delete the pod. */
    Fact ended(Pod pod, List<Pod> executors) {
        var unused = logs.save(pod);
        return new Fact.PodEnded(settleTime(pod, executors));
    }

    /** How long to wait, after the end is first seen, for what may still explain it. */
    static Duration settleTime(Pod pod, List<Pod> executors) {
        if (!Pods.hasEnded(pod) && pod.getSpec().getNodeName() != null) {
            return WAIT_AFTER_FORCED_DELETION;
        } else if (Pods.exitedNonZero(pod) && executors.stream().anyMatch(Pods::isRunning)) {
            return WAIT_FOR_EXECUTORS;
        }
        return Diagnosis.limitsStorage(pod) ? WAIT_FOR_EVENTS : Duration.ZERO;
    }

    /** Begins to read the outcome, which {@link #poll} then gives. */
    void begin(Pod pod, boolean gone, List<Pod> executors) {
        List<Event> ownEvents = Diagnosis.needsEvents(pod) ? watch.events(pod) : watch.warnings(pod);
        Function<Pod, List<Event>> events = subject -> subject.equals(pod) ? ownEvents : watch.warnings(subject);
        AttemptSpec attempt = spec.get();
        Finding finding = Diagnosis.of(new PodSnapshot(attempt, pod, gone, events, executors));
        outcome = finding instanceof Finding.Failed failed
                ? withLastLines(attempt, failed)
                : success(attempt, pod, (Finding.Exited) finding);
        // A failure that is already known must wait for its back-off, and not bring another try at once.
        if (!outcome.isDone()) {
            Threads.whenDone(outcome, (result, failure) -> onReady.run());
        }
    }

    /** Throws whatever the reading of the outcome has failed with. */
    Fact poll(Pod pod, boolean gone) {
        // The copy of the log is given the pod's newest state.
        var unused = logs.save(pod);
        Optional<String> saving = artifacts.saving(pod, gone, () -> watch.warnings(pod));
        if (saving.isPresent()) {
            return new Fact.SavingArtifacts(saving.get());
        } else if (!requireNonNull(outcome).isDone()) {
            return new Fact.OutcomePending();
        }
        try {
            return new Fact.OutcomeReady(outcome.join());
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private CompletableFuture<Outcome> success(AttemptSpec attempt, Pod pod, Finding.Exited exited) {
        PodOutputs outputs = new PodOutputs(logs, pool);
        return attempt.artifacts().isEmpty()
                ? outputs.read(attempt, pod, exited.terminationMessage())
                : artifacts.save(
                        pod, logs.save(pod), file -> outputs.read(attempt, pod, file, attempt.outputFileLimit()));
    }

    /** Stops moving the attempt's inputs and artifacts. */
    void abandon() {
        artifacts.abandon();
    }

    private CompletableFuture<Outcome> withLastLines(AttemptSpec attempt, Finding.Failed failed) {
        return FutureTimeouts.completeAfter(logs.save(failed.culprit()), false, LAST_LINES_TIMEOUT, pool)
                .thenApplyAsync(whole -> LastLines.add(failed.outcome(), attempt, logs.file(failed.culprit())), pool);
    }
}
