package dev.stoker.activities.temporal;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Records its calls. An attempt ends only when the test reports that to its observer. */
final class RecordingRunner implements Runner {
    final List<String> calls = new ArrayList<>();
    final Set<AttemptRef> ended = new HashSet<>();
    Observer observer;
    RuntimeException runFailure;
    RuntimeException cancelFailure;
    CompletableFuture<Void> removal = CompletableFuture.completedFuture(null);

    @Override
    public String name() {
        return "kubernetes";
    }

    @Override
    public Watch run(AttemptSpec spec, Observer given) {
        calls.add("run");
        if (runFailure != null) {
            throw runFailure;
        }
        observer = given;
        return new Watch() {
            @Override
            public void cancel() {
                calls.add("cancel");
                if (cancelFailure != null) {
                    throw cancelFailure;
                }
            }

            @Override
            public void release() {
                calls.add("release");
            }
        };
    }

    @Override
    public boolean hasEnded(AttemptRef attempt) {
        return ended.contains(attempt);
    }

    @Override
    public CompletableFuture<Void> remove(Removal order) {
        calls.add("remove");
        return removal;
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, Instant keepWorkspaceUntil) {
        calls.add("close");
        return removal;
    }

    @Override
    public void close() {}

    @Override
    public List<Leftover> leftovers() {
        return List.of();
    }
}
