package dev.stoker.client.runs;

import dev.stoker.activities.support.Threads;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.PollDelays;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import io.grpc.StatusRuntimeException;
import io.temporal.failure.TemporalException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Polls a run until it ends, and rides out an outage of Temporal. One thread uses it at a time. */
public final class RunFollower {
    private static final Duration MIN_POLL_INTERVAL = Duration.ofMillis(200);
    private static final Duration MAX_OUTAGE = Duration.ofMinutes(10);

    private final Supplier<RunStatus> reader;
    private final RunListener listener;
    private final Backend backend;
    private final @Nullable RunStatus beforeRerun;
    private final Semaphore wakeUps = new Semaphore(0);
    private @Nullable FollowedLogs logs;
    private Instant lastAnswerAt;
    private boolean outageReported;

    RunFollower(
            Supplier<RunStatus> reader,
            CompletableFuture<?> closing,
            RunListener listener,
            Backend backend,
            @Nullable RunStatus beforeRerun) {
        this.reader = reader;
        this.listener = listener;
        this.backend = backend;
        this.beforeRerun = beforeRerun;
        this.lastAnswerAt = backend.clock().instant();
        wakeUpAfter(closing);
    }

    /** Also gives the listener what steps and drivers print, except for attempts that had ended before this call. */
    public RunFollower withLogs() {
        logs = new FollowedLogs(listener, backend, beforeRerun);
        return this;
    }

    /** Returns the final status. */
    public RunStatus follow() {
        return followUntil(new CompletableFuture<>()).orElseThrow();
    }

    /** Returns the final status, or nothing if {@code stop} completes first. A later call goes on from there. */
    public Optional<RunStatus> followUntil(CompletableFuture<?> stop) {
        wakeUpAfter(stop);
        return ClientErrors.call(() -> {
            while (true) {
                long began = System.nanoTime();
                Optional<RunStatus> run = poll();
                if (run.isPresent() && run.get().phase().ended()) {
                    return run;
                }
                if (stop.isDone()) {
                    return Optional.empty();
                }
                int steps = run.map(status -> status.steps().size()).orElse(0);
                PollDelays.sleepUnlessWoken(wakeUps, pollInterval(steps, Duration.ofNanos(System.nanoTime() - began)));
            }
        });
    }

    private void wakeUpAfter(CompletableFuture<?> event) {
        Threads.whenDone(event, (value, failure) -> wakeUps.release());
    }

    /** A run that is slow to read is polled less often, so that queries stay a small part of its worker's work. */
    private static Duration pollInterval(int steps, Duration lastPollTook) {
        long maxNanos = TimeUnit.SECONDS.toNanos(1 + steps / 500);
        long nanos = Math.min(maxNanos, 8 * lastPollTook.toNanos());
        return Duration.ofNanos(Math.max(MIN_POLL_INTERVAL.toNanos(), nanos));
    }

    private Optional<RunStatus> poll() {
        Optional<RunStatus> run = readUnlessUnreachable();
        if (run.isPresent()) {
            listener.status(run.get());
            if (logs != null) {
                logs.deliver(run.get());
            }
            listener.caughtUp();
        }
        return run;
    }

    private Optional<RunStatus> readUnlessUnreachable() {
        backend.temporal().requireNotClosed();
        try {
            RunStatus run = reader.get();
            lastAnswerAt = backend.clock().instant();
            outageReported = false;
            return Optional.of(run);
        } catch (StatusRuntimeException | TemporalException e) {
            if (lastAnswerAt.plus(MAX_OUTAGE).isBefore(backend.clock().instant())) {
                throw e;
            }
            if (!outageReported) {
                outageReported = true;
                listener.notice("Temporal is out of reach (" + Texts.reason(e) + "); still trying.");
            }
            return Optional.empty();
        }
    }
}
