package dev.stoker.runners.kubernetes;

import dev.stoker.activities.outputs.PrintedOutputs;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Reads the outputs of a pod that exited 0, from its termination message and if need be from its log. */
record PodOutputs(PodLogs logs, Executor pool) {
    /** Fails with the API's exception if the log is needed and cannot be read just now. */
    CompletableFuture<Outcome> read(AttemptSpec spec, Pod pod, String terminationMessage) {
        // The kubelet reports the message as JSON, which has no place for a byte that is not UTF-8.
        return read(spec, pod, Outputs.decodedElsewhere(terminationMessage), Pods.outputLimit(pod));
    }

    /** The same for a file of outputs, however it came. */
    CompletableFuture<Outcome> read(AttemptSpec spec, Pod pod, String file, int limit) {
        if (!Outputs.needsLog(file, limit, spec.wanted())) {
            return CompletableFuture.completedFuture(new PrintedOutputs(spec).outcome(file, limit));
        }
        return logs.read(pod, () -> new PrintedOutputs(spec), pool)
                .thenApply(printed -> printed.outcome(file, limit))
                .exceptionallyCompose(PodOutputs::outcomeIfDeleted);
    }

    private static CompletableFuture<Outcome> outcomeIfDeleted(Throwable failure) {
        if (failure.getCause() instanceof KubernetesClientException e && e.getCode() == 404) {
            return CompletableFuture.completedFuture(
                    Outcome.failed(Cause.PodDeleted, "its pod was deleted before its printed outputs could be read"));
        }
        return CompletableFuture.failedFuture(failure);
    }
}
