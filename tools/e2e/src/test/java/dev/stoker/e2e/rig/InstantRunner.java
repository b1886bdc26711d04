package dev.stoker.e2e.rig;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** A runner whose attempts succeed at once, or when a test says, for runs too large for real pods. */
public final class InstantRunner implements Runner {
    /** How often each attempt has been asked for. */
    public final Map<AttemptRef, Integer> asked = new ConcurrentHashMap<>();
    /** Lets steps named "slow" end. */
    public final CompletableFuture<Void> release = new CompletableFuture<>();

    @Override
    public String name() {
        return "local";
    }

    @Override
    public String namespace(String wanted) {
        return null;
    }

    @Override
    public String workspacePath(RunRef run) {
        return "";
    }

    @Override
    public boolean hasWorkspace(RunRef run) {
        return false;
    }

    @Override
    public Watch run(AttemptSpec spec, Observer observer) {
        asked.merge(spec.ref(), 1, Integer::sum);
        Threads.whenDone(
                spec.ref().step().equals("slow") ? release : CompletableFuture.<Void>completedFuture(null),
                (nothing, never) -> observer.ended(Outcome.succeeded(Map.of())));
        return new Watch() {
            @Override
            public void cancel() {}

            @Override
            public void release() {}
        };
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        return CompletableFuture.completedFuture(null);
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, Instant keepWorkspaceUntil) {
        return CompletableFuture.completedFuture(null);
    }

    @Override
    public void close() {}

    @Override
    public List<Leftover> leftovers() {
        return List.of();
    }
}
