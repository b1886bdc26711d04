package dev.stoker.runners.kubernetes;

import dev.stoker.activities.outputs.PrintedOutputs;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.concurrent.CompletableFuture;

/** Reads the outputs of a pod that exited 0. */
final class PodOutputs {
    private PodOutputs() {}

    /** Fails with the API's exception if the log is needed and cannot be read just now. */
    static CompletableFuture<Outcome> read(NamespaceContext site, AttemptSpec spec, Pod pod, String message) {
        // The kubelet reports the message as JSON, which has no place for a byte that is not UTF-8.
        String file = Outputs.decodedElsewhere(message);
        int limit = Pods.outputLimit(pod);
        if (!Outputs.needsLog(file, limit, spec.wanted())) {
            return CompletableFuture.completedFuture(new PrintedOutputs(spec).outcome(file, limit));
        }
        return site.logs()
                .read(pod, () -> new PrintedOutputs(spec), site.pool())
                .thenApply(printed -> printed.outcome(file, limit))
                .exceptionallyCompose(failure -> failure.getCause() instanceof KubernetesClientException e
                                && e.getCode() == 404
                        ? CompletableFuture.completedFuture(Outcome.failed(
                                Cause.PodDeleted, "its pod was deleted before its printed outputs could be read"))
                        : CompletableFuture.failedFuture(failure));
    }
}
