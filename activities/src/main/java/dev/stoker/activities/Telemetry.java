package dev.stoker.activities;

import dev.stoker.activities.store.LogLine;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Trace;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Receives a worker's events, for metrics, traces and log forwarding. The defaults do nothing. No method may block or throw. */
public interface Telemetry extends AutoCloseable {
    Telemetry NONE = new Telemetry() {};

    /** The trace of an execution that is loading, below {@code traceparent} if that is given. Null if there are no traces. */
    default @Nullable Trace trace(@Nullable String traceparent, String execution) {
        return null;
    }

    /** This worker may soon count a run or an attempt of the pipeline. */
    default void expect(String pipeline) {}

    /** The same for the deployed pipelines. {@code names} may block and throw, so it is called in the background. */
    default void expectDeployed(Supplier<List<String>> names) {}

    default void attemptStarted(AttemptRef attempt, Duration queued) {}

    default void attemptEnded(AttemptRef attempt, AttemptStatus status, @Nullable Trace trace) {}

    default void runEnded(RunStatus run, @Nullable Trace trace) {}

    default void swept(Leftover leftover) {}

    /** Gets each new line of one log. */
    default Consumer<LogLine> lines(AttemptRef attempt, String source) {
        return line -> {};
    }

    /** Flushes what is buffered. */
    @Override
    default void close() {}
}
