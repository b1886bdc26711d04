package dev.stoker.client.runs;

import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.PollDelays;
import dev.stoker.client.runsource.RunControl;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A run that a caller has started, rerun or attached to. Closing it stops the worker that a {@link WorkerHost} started for
 * it. For any other run, closing does nothing and the run goes on.
 */
public final class RunHandle implements AutoCloseable {
    private static final Duration LOAD_POLL_INTERVAL = Duration.ofMillis(100);
    private static final int MAX_LOAD_POLLS = 20;

    private final String id;
    private final RunSource source;
    private final Backend backend;
    private final CloseActions closeActions = new CloseActions();
    private Supplier<RunStatus> reader;
    private @Nullable RunStatus beforeRerun;
    private boolean hosted;

    RunHandle(String id, RunSource source, Backend backend) {
        this.id = id;
        this.source = source;
        this.backend = backend;
        this.reader = () -> source.status(id);
    }

    RunHandle readingBy(Supplier<RunStatus> other) {
        reader = other;
        return this;
    }

    RunHandle rerunOf(RunStatus before) {
        beforeRerun = before;
        return this;
    }

    RunHandle hostedBy(WorkerHost.@Nullable Hosted worker) {
        if (worker != null) {
            hosted = true;
            closeActions.add(worker.stop());
        }
        return this;
    }

    public String id() {
        return id;
    }

    /** Whether the steps run in this process, so that the run cannot go on once this is closed. */
    public boolean isHosted() {
        return hosted;
    }

    /** For a rerun, how the run stood before it. */
    public Optional<RunStatus> beforeRerun() {
        return Optional.ofNullable(beforeRerun);
    }

    public RunStatus status() {
        return ClientErrors.call(reader);
    }

    /** Gives a worker about two seconds to load the run, so that the status has its steps or its refusal. */
    public RunStatus statusOnceLoaded() {
        RunStatus run = status();
        for (int polls = 0; run.phase() == Phase.Pending && polls < MAX_LOAD_POLLS; polls++) {
            PollDelays.sleep(LOAD_POLL_INTERVAL);
            run = status();
        }
        return run;
    }

    /** Follows the run without its logs, and returns its final status. */
    public RunStatus follow(RunListener listener) {
        return follower(listener).follow();
    }

    public RunFollower follower(RunListener listener) {
        return ClientErrors.call(() -> new RunFollower(reader, source.closing(id), listener, backend, beforeRerun));
    }

    /** As {@link Runs#cancel}, but it is no error if the run has just ended. */
    public void cancel() {
        ClientErrors.run(() -> source.send(id, RunControl.CANCEL));
    }

    @Override
    public void close() {
        closeActions.runAll();
    }
}
