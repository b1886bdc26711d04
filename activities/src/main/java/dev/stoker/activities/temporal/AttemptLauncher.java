package dev.stoker.activities.temporal;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.activities.step.FailureBudget;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** Hands an attempt to its runner, and again while that is unavailable. Whatever the runner does, the attempt ends. */
final class AttemptLauncher {
    private static final Duration FIRST_PAUSE = Duration.ofMillis(250);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(5);

    private final Runner runner;
    private final AttemptSpec spec;
    private final AttemptObserver observer;
    private final OpenActivities.Open activity;
    private final ScheduledExecutorService threads;
    private final FailureBudget setbacks;
    private @Nullable String excuse;

    AttemptLauncher(
            Runner runner,
            AttemptSpec spec,
            AttemptObserver observer,
            OpenActivities.Open activity,
            ScheduledExecutorService threads) {
        this.runner = runner;
        this.spec = spec;
        this.observer = observer;
        this.activity = activity;
        this.threads = threads;
        this.setbacks = new FailureBudget(spec.task().pendingTimeout());
    }

    void start() {
        observer.progress(false, null);
        start(FIRST_PAUSE);
    }

    private void start(Duration pause) {
        try {
            Watch watch = runner.run(spec, observer);
            observer.withdraw(excuse);
            Threads.whenDone(activity.cancelled, (nothing, never) -> cancel(watch));
            Threads.whenDone(activity.lost, (nothing, never) -> watch.release());
        } catch (RuntimeException | Error e) {
            setbacks.after(e, observer.submittedBefore(), Instant.now()).ifPresentOrElse(observer::ended, () -> {
                excuse = Failures.reason(e);
                observer.progress(false, excuse);
                Threads.later(threads, pause, () -> again(pause));
            });
        }
    }

    private void again(Duration paused) {
        if (activity.cancelled.isDone()) {
            observer.ended(Outcome.cancelled("it was stopped while its runner was unavailable"));
        } else if (!activity.lost.isDone()) {
            start(Comparators.min(LONGEST_PAUSE, paused.multipliedBy(2)));
        }
    }

    /** The removal that follows an attempt's end stops what the watch could not. */
    private void cancel(Watch watch) {
        try {
            watch.cancel();
        } catch (Exception | Error e) {
            observer.ended(Outcome.failed(Cause.Misconfigured, "its runner could not stop it: " + Failures.reason(e)));
        }
    }
}
