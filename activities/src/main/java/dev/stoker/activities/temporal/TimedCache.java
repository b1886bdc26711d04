package dev.stoker.activities.temporal;

import dev.stoker.activities.Runner;
import dev.stoker.activities.cache.ResultCache;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.LoggerFactory;

/** The cache, on threads of its own and with a time limit: a step does without it when the store stalls or fails. */
final class TimedCache implements AutoCloseable {
    /** Less than an activity may take before its first heartbeat. */
    static final Duration PATIENCE = Duration.ofSeconds(10);

    private final ResultCache cache;
    private final Duration patience;
    private final ScheduledExecutorService threads = Threads.scheduler("cache", 16);

    TimedCache(ResultCache cache, Duration patience) {
        this.cache = cache;
        this.patience = patience;
    }

    Optional<Outcome> find(AttemptSpec spec, Runner runner) {
        return timed(spec, "read", () -> cache.find(spec, runner.location(), Instant.now()))
                .join();
    }

    /** Completes, never exceptionally, once a later run would find the result or there is no use in waiting. */
    CompletableFuture<?> put(AttemptSpec spec, Runner runner, Outcome outcome) {
        if (spec.task().cache() == null || outcome.phase() != Phase.Succeeded) {
            return CompletableFuture.completedFuture(outcome);
        }
        return timed(spec, "write", () -> {
            cache.put(spec, runner.location(), outcome, Instant.now());
            return Optional.empty();
        });
    }

    private CompletableFuture<Optional<Outcome>> timed(
            AttemptSpec spec, String verb, Callable<Optional<Outcome>> work) {
        CompletableFuture<Optional<Outcome>> answer = new CompletableFuture<>();
        Future<?> task = threads.submit(() -> {
            try {
                answer.complete(work.call());
            } catch (Exception | Error e) {
                answer.completeExceptionally(e);
            }
        });
        return answer.orTimeout(patience.toMillis(), TimeUnit.MILLISECONDS).exceptionally(failure -> {
            // Or the outputs of every step would queue up behind a stalled disk.
            task.cancel(false);
            LoggerFactory.getLogger(TimedCache.class)
                    .warn(
                            "cannot {} the cache for {}: {}",
                            verb,
                            spec.ref().step(),
                            failure instanceof TimeoutException
                                    ? "the store does not answer"
                                    : Failures.reason(failure));
            return Optional.empty();
        });
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
