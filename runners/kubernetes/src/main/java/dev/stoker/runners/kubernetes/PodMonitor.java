package dev.stoker.runners.kubernetes;

import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.artifacts.PodArtifacts;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.lifecycle.Fact;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Serves an attempt's pods while they live, with log copies, uploads and inputs, and says how they are doing. */
record PodMonitor(
        SizedSpec spec,
        PodTracker tracker,
        NamespaceWatch watch,
        SourceLookup sources,
        PodLogs logs,
        Consumer<Pod> upload,
        PodArtifacts artifacts,
        DriverMonitor driver) {
    /** For a pod that has neither ended nor gone. */
    Fact observe(Pod pod) {
        logs.follow(pod, !spec.get().wanted().isEmpty());
        tracker.allExecutors().forEach(executor -> logs.follow(executor, false));
        Optional<String> watchFailure = watch.listFailure();
        if (watchFailure.isPresent()) {
            return new Fact.WatchFailing(watchFailure.get(), Fact.LastSeen.of(pod));
        }
        upload.accept(pod);
        tracker.allExecutors().forEach(upload);

        boolean isDriver = spec.get().role() == Role.DRIVER;
        if (isDriver) {
            driver.maintain(pod);
        }
        List<Pod> executors = tracker.executors();
        Finding finding = artifacts.fetch(
                pod,
                Diagnosis.of(new PodSnapshot(spec.get(), pod, false, watch::warnings, executors, sources::exists)));
        if (finding instanceof Finding.Failed failed) {
            return new Fact.InputsFailed(failed.outcome());
        } else if (finding instanceof Finding.Waiting waiting) {
            return new Fact.PodWaiting(waiting, driver.isQueued(waiting));
        }
        return isDriver ? driver.observeRunning(pod, executors) : new Fact.PodRunning(false);
    }

    void leaveGate() {
        driver.leaveGate();
    }

    /** Stops copying the logs, so that the worker that adopts the pods can. */
    void releaseLogs() {
        tracker.pod().ifPresent(logs::release);
        tracker.allExecutors().forEach(logs::release);
    }
}
