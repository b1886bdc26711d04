package dev.stoker.runners.kubernetes;

import dev.stoker.activities.logs.LastLines;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Gathers the last evidence on a pod that has ended or gone, and gives the attempt's outcome. */
record OutcomeCollector(NamespaceContext site, AttemptSpec spec, Pod pod, boolean gone, List<Pod> executors) {
    /** The kubelet sends an Event before it kills, but does not wait for it to arrive. */
    private static final Duration LATE_EVENTS = Duration.ofSeconds(1);
    /** A pod that is deleted by force is gone from the API before the kubelet has killed its container. */
    private static final Duration AFTER_FORCE = Duration.ofSeconds(4);
    /** Executors end just after their driver, and how they ended may be why it failed. */
    private static final Duration EXECUTORS_END = Duration.ofSeconds(5);

    private static final int LAST_LINES_SECONDS = 3;

    /** How long to wait, after the end is first seen, for what may still explain it. */
    Duration settling() {
        boolean failed =
                Pods.terminated(pod).filter(end -> end.getExitCode() != 0).isPresent();
        if (!Pods.hasEnded(pod) && pod.getSpec().getNodeName() != null) {
            return AFTER_FORCE;
        } else if (failed && executors.stream().anyMatch(Pods::isRunning)) {
            return EXECUTORS_END;
        }
        return Diagnosis.limitsStorage(pod) ? LATE_EVENTS : Duration.ZERO;
    }

    /** Throws or fails if the API cannot be asked. The outcome comes later if it needs the log, as a failure's does. */
    CompletableFuture<Outcome> outcome() {
        List<Event> own = Diagnosis.needsEvents(pod)
                ? site.watch().events(pod)
                : site.watch().warnings(pod);
        Finding finding = Diagnosis.of(new PodSnapshot(
                spec, pod, gone, about -> about.equals(pod) ? own : site.watch().warnings(about), executors));
        if (finding instanceof Finding.Failed failed) {
            return site.logs()
                    .save(failed.culprit())
                    .completeOnTimeout(false, LAST_LINES_SECONDS, TimeUnit.SECONDS)
                    .thenApplyAsync(
                            whole -> LastLines.add(
                                    failed.outcome(), spec, site.logs().file(failed.culprit())),
                            site.pool());
        }
        return PodOutputs.read(site, spec, pod, ((Finding.Exited) finding).outputs());
    }
}
