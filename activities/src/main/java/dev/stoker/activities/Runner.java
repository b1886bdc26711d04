package dev.stoker.activities;

import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A place where steps run. Every method may be called again for the same thing, by this worker or by another. */
public interface Runner extends AutoCloseable {
    /** What a run's {@code on} option, or an entry of {@code clusters}, calls it. */
    String name();

    /** The namespace of a run that asked for {@code asked}, or null if this runner has none. A runner that takes whole runs overrides this. */
    default @Nullable String namespace(@Nullable String asked) {
        throw new Refused("a whole run cannot be on " + name() + "; name it under 'clusters', for Spark steps");
    }

    /** Tells apart the places that a runner of this name may serve, such as two clusters, so that they share no cached result. */
    default String location() {
        return "";
    }

    /** The run's workspace as its steps see it. */
    default String workspacePath(RunRef run) {
        return "";
    }

    default boolean hasWorkspace(RunRef run) {
        return false;
    }

    /**
     * Whether it fetches a spec's {@code inputs} and stores its {@code artifacts}. If not, an attempt that has either is
     * refused before the runner sees it.
     */
    default boolean passesArtifacts() {
        return false;
    }

    /**
     * Starts the attempt, or adopts it if it exists, and reports on it. Returns at once. After {@link Unavailable} it is
     * called again, within a limit; anything else that it throws fails the attempt.
     */
    Watch run(AttemptSpec spec, Observer observer);

    /**
     * Whether the attempt is known to have ended, though its own worker has gone and cannot say so. Its slot in a pool is
     * then given to another. One that cannot be found may be running elsewhere, so the answer for it is false.
     */
    default boolean hasEnded(AttemptRef attempt) {
        return false;
    }

    /**
     * Stops the attempt, saves its logs and removes what it made. Completes once none of it runs. It must not rely on
     * {@link Watch#cancel}, since the worker that held the watch may have died.
     */
    CompletableFuture<Void> remove(Removal removal);

    /** Removes all that is left of a run, except what is being kept. */
    CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil);

    /** The value of a Secret that the run may read. Throws {@link Refused} if there is none. */
    default String secret(RunRef run, String name, String key) {
        throw new Refused("the runner " + name() + " has no Secrets");
    }

    /** All that this installation has made here and not removed, for open runs too. */
    List<Leftover> leftovers();

    /** Releases connections and threads. Attempts that can outlive the worker are left running. */
    @Override
    void close();
}
