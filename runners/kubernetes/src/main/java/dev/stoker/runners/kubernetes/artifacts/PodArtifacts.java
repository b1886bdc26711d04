package dev.stoker.runners.kubernetes.artifacts;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.handover.Transfer;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.HelperFaults;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The transfers of one attempt, for as long as this worker watches it. All that they need to go on is in the pod, so a
 * worker that adopts it only starts them again. Its caller holds the attempt's lock.
 */
public final class PodArtifacts {
    private static final Outcome NOT_NEEDED = Outcome.cancelled("it was stopped");

    private final ArtifactMover mover;
    private final AttemptSpec spec;
    private final Runnable onChange;

    private @Nullable Transfer fetching;
    private @Nullable Transfer saving;
    private @Nullable ArtifactPickup pickup;

    public PodArtifacts(ArtifactMover mover, AttemptSpec spec, Runnable onChange) {
        this.mover = mover;
        this.spec = spec;
        this.onChange = onChange;
    }

    /** Delivers the inputs if the pod waits for them, and then says that in place of what else was found. */
    public Finding fetch(Pod pod, Finding found) {
        if (spec.inputs().isEmpty() || pod.isMarkedForDeletion() || !HelperFaults.isRunning(pod, Helpers.BEFORE)) {
            if (fetching != null) {
                fetching.stop(NOT_NEEDED);
                fetching = null;
            }
            return found;
        } else if (fetching == null) {
            fetching = mover.threads()
                    .fetch(spec, new AdvisedWork(new InputDelivery(mover, pod, spec.inputs())), onChange);
        }
        Outcome result = fetching.result().getNow(null);
        if (result != null) {
            return result.phase() == Phase.Succeeded ? found : new Finding.Failed(result, pod);
        }
        return Finding.Waiting.beforeStart(
                Cause.TransferFailed, fetching.status(), spec.task().pendingTimeout(), "raise pendingTimeout");
    }

    /**
     * Saves the artifacts of a step that has exited 0, unless that has begun.
     *
     * @param outputs gives the step's outcome from the text of its file of outputs
     */
    public CompletableFuture<Outcome> save(
            Pod pod, Future<?> logSaved, Function<String, CompletableFuture<Outcome>> outputs) {
        if (saving == null) {
            pickup = new ArtifactPickup(mover, pod, spec, logSaved);
            saving = mover.threads().save(spec, new AdvisedWork(pickup), onChange);
        }
        ArtifactPickup from = requireNonNull(pickup);
        return saving.result()
                .thenCompose(saved -> saved.phase() != Phase.Succeeded
                        ? CompletableFuture.completedFuture(saved.withExitCode(0))
                        : outputs.apply(from.outputs())
                                .thenApply(read -> read.phase() == Phase.Succeeded
                                        ? read.withArtifacts(saved.artifacts())
                                        : read));
    }

    /** What is being saved, if anything. It ends as a failure if the pod's latest state shows that it cannot succeed. */
    public Optional<String> saving(Pod pod, boolean gone, Supplier<List<Event>> events) {
        if (saving == null || saving.result().isDone()) {
            return Optional.empty();
        }
        HelperFaults.artifactsLost(pod, gone, events).ifPresent(saving::stop);
        return saving.result().isDone() ? Optional.empty() : Optional.of(saving.status());
    }

    public void abandon() {
        Stream.of(fetching, saving).filter(Objects::nonNull).forEach(transfer -> transfer.stop(NOT_NEEDED));
    }
}
