package dev.stoker.activities.temporal;

import dev.stoker.activities.Runner;
import dev.stoker.activities.cache.ResultCache;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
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
    /** Shorter than the time that an activity may take before its first heartbeat. */
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final ResultCache cache;
    private final TimeSource time;
    private final ScheduledExecutorService threads = Threads.scheduler("cache", 16);

    TimedCache(ResultCache cache, TimeSource time) {
        this.cache = cache;
        this.time = time;
    }

    Optional<Outcome> find(AttemptSpec spec, Runner runner) {
        return withTimeout(spec, "read", () -> cache.find(spec, runner.location(), time.now()))
                .join();
    }

    /** Completes, never exceptionally, once a later run would find the result or the write has failed or timed out. */
    CompletableFuture<?> put(AttemptSpec spec, Runner runner, Outcome outcome) {
        if (spec.task().cache() == null || outcome.phase() != Phase.Succeeded) {
            return CompletableFuture.completedFuture(outcome);
        }
        return withTimeout(spec, "write", () -> {
            cache.put(spec, runner.location(), outcome, time.now());
            return Optional.empty();
        });
    }

    private CompletableFuture<Optional<Outcome>> withTimeout(
            AttemptSpec spec, String verb, Callable<Optional<Outcome>> work) {
        CompletableFuture<Optional<Outcome>> result = new CompletableFuture<>();
        Future<?> task = threads.submit(() -> {
            try {
                result.complete(work.call());
            } catch (Exception | Error e) {
                result.completeExceptionally(e);
            }
        });
        return result.orTimeout(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS).exceptionally(failure -> {
            // Otherwise the outputs of every step would pile up in the queue behind a stalled disk.
            task.cancel(false);
            String reason =
                    failure instanceof TimeoutException ? "the store does not answer" : Failures.reason(failure);
            LoggerFactory.getLogger(TimedCache.class)
                    .warn("cannot {} the cache for {}: {}", verb, spec.ref().step(), reason);
            return Optional.empty();
        });
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
