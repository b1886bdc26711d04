package dev.stoker.activities.temporal;

import dev.stoker.activities.Observer;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Passes on to Temporal what a runner reports of an attempt. */
final class AttemptObserver implements Observer {
    /** What the observer needs of its worker. */
    interface Callbacks {
        byte[] file(AttemptSpec.ShippedFile file);

        /** Called at most once, and not if an earlier try had submitted the attempt. */
        void started(Duration queued);

        /** Called at most once. */
        void ended(Outcome outcome);
    }

    private final OpenActivity activity;
    private final TimeSource time;
    private final Callbacks callbacks;
    private final ProgressSignals signals;
    private final boolean submittedBefore;
    private final @Nullable Instant takenOverAt;
    private final AtomicBoolean startCounted;
    private final AtomicBoolean ended = new AtomicBoolean();

    AttemptObserver(AttemptSpec spec, OpenActivity activity, TimeSource time, Callbacks callbacks) {
        boolean takenOver = spec.adopted() || activity.task().tryNumber() > 1;
        this.activity = activity;
        this.time = time;
        this.callbacks = callbacks;
        this.signals = new ProgressSignals(spec, activity, time, takenOver);
        this.submittedBefore = activity.isSubmitted();
        this.takenOverAt = takenOver ? time.now() : null;
        this.startCounted = new AtomicBoolean(submittedBefore || spec.adopted());
    }

    @Override
    public boolean submittedBefore() {
        return submittedBefore;
    }

    @Override
    public Optional<Instant> takenOverAt() {
        return Optional.ofNullable(takenOverAt);
    }

    @Override
    public Instant orderedAt() {
        return activity.task().scheduledAt();
    }

    @Override
    public boolean isCurrent() {
        return activity.isCurrent();
    }

    @Override
    public byte[] file(AttemptSpec.ShippedFile file) {
        return callbacks.file(file);
    }

    @Override
    public void submitted() {
        activity.recordSubmission();
    }

    @Override
    public void progress(boolean started, @Nullable String waiting) {
        if (started && startCounted.compareAndSet(false, true)) {
            callbacks.started(Duration.between(orderedAt(), time.now()));
        }
        signals.update(started, waiting);
    }

    /** Ends the wait with this reason, unless the runner has reported another since. */
    void endWait(String reason) {
        signals.endWait(reason);
    }

    @Override
    public void ended(Outcome outcome) {
        if (ended.compareAndSet(false, true)) {
            signals.close();
            callbacks.ended(OutcomeCheck.checked(outcome));
        }
    }
}
