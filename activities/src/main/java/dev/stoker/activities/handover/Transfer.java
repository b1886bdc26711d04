package dev.stoker.activities.handover;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.value.Durations;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Moves one attempt's inputs or artifacts in the background, and tries again for as long as that may help. Its result is
 * a success, or the failure that ends the attempt.
 */
public final class Transfer {
    /** Nothing is lost by giving up on inputs. */
    public static final Duration PATIENCE_FOR_INPUTS = Duration.ofMinutes(2);
    /** Giving up on artifacts loses all of the job's work. */
    public static final Duration PATIENCE_FOR_ARTIFACTS = Duration.ofMinutes(10);

    private static final int FEWEST_TRIES = 5;
    private static final Duration FIRST_DELAY = Duration.ofMillis(500);
    private static final Duration LONGEST_DELAY = Duration.ofSeconds(15);

    /** One try, which must end soon after its thread is interrupted. */
    public interface Work {
        Outcome run(Transfer transfer) throws IOException;
    }

    private final TransferThreads threads;
    private final String run;
    private final String activity;
    private final Duration patience;
    private final Work work;
    private final Runnable onChange;
    private final CompletableFuture<Outcome> result = new CompletableFuture<>();

    private volatile @Nullable String trouble;
    private @Nullable Future<?> next;
    private Instant failingSince = Instant.EPOCH;
    private int failures;

    Transfer(TransferThreads threads, String run, String activity, Duration patience, Work work, Runnable onChange) {
        this.threads = threads;
        this.run = run;
        this.activity = activity;
        this.patience = patience;
        this.work = work;
        this.onChange = onChange;
    }

    /** It never completes exceptionally. */
    public CompletableFuture<Outcome> result() {
        return result;
    }

    /** What it is doing, as a step's status shows it. */
    public String status() {
        String last = trouble;
        return last == null ? activity : activity + "; the last try failed: " + last;
    }

    /** Forgets the failures so far, since the work has got further, or they say nothing about it. */
    public synchronized void renewPatience() {
        failures = 0;
    }

    /** Ends it with this outcome, unless it has ended. */
    public void stop(Outcome outcome) {
        if (result.complete(outcome)) {
            synchronized (this) {
                if (next != null) {
                    next.cancel(true);
                }
            }
        }
    }

    synchronized void tryAfter(Duration delay) {
        if (!result.isDone()) {
            next = threads.scheduler().schedule(this::tryOnce, delay.toMillis(), TimeUnit.MILLISECONDS);
        }
    }

    private void tryOnce() {
        if (!threads.enter(run)) {
            tryAfter(FIRST_DELAY);
            return;
        }
        try {
            result.complete(work.run(this));
        } catch (HelperFailure e) {
            String message = Texts.printable(Texts.reason(e));
            switch (e.kind()) {
                case BAD_ARTIFACT -> result.complete(Outcome.failed(Cause.BadArtifact, message));
                case LOST_INPUT -> result.complete(Outcome.failed(Cause.InputLost, message));
                case REFUSED -> fail(Cause.Misconfigured, message);
                case PASSING -> retry(message);
            }
        } catch (IOException | Unavailable e) {
            retry(Texts.printable(Texts.reason(e)));
        } catch (Refused e) {
            fail(Cause.Misconfigured, e.getMessage());
        } catch (RuntimeException | Error e) {
            if (!result.isDone()) {
                LoggerFactory.getLogger(Transfer.class).error("{} has failed", activity, e);
            }
            retry(Failures.reason(e));
        } finally {
            threads.leave(run);
            onChange.run();
        }
    }

    private void retry(String reason) {
        trouble = Texts.cut(reason, 500);
        Instant now = threads.clock().instant();
        synchronized (this) {
            failingSince = failures++ == 0 ? now : failingSince;
            if (failures < FEWEST_TRIES || now.isBefore(failingSince.plus(patience))) {
                tryAfter(Comparators.min(LONGEST_DELAY, FIRST_DELAY.multipliedBy(1L << Math.min(failures - 1, 8))));
                return;
            }
        }
        fail(Cause.TransferFailed, reason + " (for " + Durations.format(patience) + ")");
    }

    private void fail(Cause cause, String reason) {
        result.complete(Outcome.failed(cause, activity + " failed: " + reason));
    }
}
