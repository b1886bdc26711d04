package dev.stoker.activities.temporal;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.activities.step.FailureBudget;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** Hands an attempt to its runner, and retries while the runner is unavailable. Whatever the runner does, the attempt ends. */
final class AttemptLauncher {
    private static final Duration INITIAL_BACKOFF = Duration.ofMillis(250);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(5);

    private final Runner runner;
    private final AttemptSpec spec;
    private final AttemptObserver observer;
    private final OpenActivity activity;
    private final ScheduledExecutorService threads;
    private final TimeSource time;
    private final FailureBudget failures;
    private @Nullable String lastFailure;

    AttemptLauncher(
            Runner runner,
            AttemptSpec spec,
            AttemptObserver observer,
            OpenActivity activity,
            ScheduledExecutorService threads,
            TimeSource time) {
        this.runner = runner;
        this.spec = spec;
        this.observer = observer;
        this.activity = activity;
        this.threads = threads;
        this.time = time;
        this.failures = new FailureBudget(spec.task().pendingTimeout());
    }

    void start() {
        // This ends the wait for a pool, and replaces whatever an earlier try reported.
        observer.progress(false, null);
        launch(INITIAL_BACKOFF);
    }

    private void launch(Duration backoff) {
        try {
            Watch watch = runner.run(spec, observer);
            if (lastFailure != null) {
                observer.endWait(lastFailure);
            }
            Threads.whenDone(activity.cancelled, () -> cancel(watch));
            Threads.whenDone(activity.lost, watch::release);
        } catch (RuntimeException | Error e) {
            Optional<Outcome> outcome = failures.after(e, observer.submittedBefore(), time.now());
            if (outcome.isPresent()) {
                observer.ended(outcome.get());
                return;
            }
            lastFailure = Failures.reason(e);
            observer.progress(false, lastFailure);
            Threads.later(threads, backoff, () -> retry(backoff));
        }
    }

    private void retry(Duration lastBackoff) {
        if (activity.cancelled.isDone()) {
            observer.ended(Outcome.cancelled("it was stopped while its runner was unavailable"));
        } else if (!activity.lost.isDone()) {
            launch(Comparators.min(MAX_BACKOFF, lastBackoff.multipliedBy(2)));
        }
    }

    /** If the watch cannot stop the attempt, ending it makes the workflow order a removal, which does. */
    private void cancel(Watch watch) {
        try {
            watch.cancel();
        } catch (Exception | Error e) {
            observer.ended(Outcome.failed(Cause.Misconfigured, "its runner could not stop it: " + Failures.reason(e)));
        }
    }
}
