package dev.stoker.activities.temporal;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.state.AttemptSpec;
import io.temporal.activity.Activity;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Passes on to Temporal what a runner reports of an attempt. */
final class AttemptObserver implements Observer {
    /** A wait that is over sooner than this is not worth an event in the history. */
    private static final Duration NOTICE = Duration.ofMillis(1_500);
    /** The same wait is often worded anew, as when a pull backs off. */
    private static final Duration REWORDING = Duration.ofSeconds(20);

    private static final int LONGEST_REASON = 600;

    private final AttemptSpec spec;
    private final OpenActivities activities;
    private final OpenActivities.Open activity;
    private final Function<AttemptSpec.ShippedFile, byte[]> files;
    private final Consumer<Outcome> ended;
    private final boolean submittedBefore;
    private final @Nullable Instant takenOverAt;
    private final Instant orderedAt =
            Instant.ofEpochMilli(Activity.getExecutionContext().getInfo().getScheduledTimestamp());
    private final Telemetry telemetry;
    /** Whether its start has been counted, here or by an earlier worker. */
    private boolean counted;

    private Progress latest;
    /** What the workflow was told, or null where an earlier try may have told it anything. */
    private @Nullable Progress told;

    private Instant toldAt = Instant.EPOCH;
    private Instant changedAt = Instant.EPOCH;
    private boolean sending;
    private boolean over;

    AttemptObserver(
            AttemptSpec spec,
            OpenActivities activities,
            OpenActivities.Open activity,
            Function<AttemptSpec.ShippedFile, byte[]> files,
            Consumer<Outcome> ended,
            Telemetry telemetry) {
        this.spec = spec;
        this.activities = activities;
        this.activity = activity;
        this.files = files;
        this.ended = ended;
        this.submittedBefore = activity.isMarked();
        this.telemetry = telemetry;
        this.counted = submittedBefore || spec.adopted();
        this.latest = new Progress(spec.ref().step(), spec.ref().number(), false, null);
        boolean takenOver =
                spec.adopted() || Activity.getExecutionContext().getInfo().getAttempt() > 1;
        this.takenOverAt = takenOver ? Instant.now() : null;
        this.told = takenOver ? null : latest;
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
        return orderedAt;
    }

    @Override
    public boolean isCurrent() {
        return activity.isCurrent();
    }

    @Override
    public byte[] file(AttemptSpec.ShippedFile file) {
        return files.apply(file);
    }

    @Override
    public void submitted() {
        activity.mark();
    }

    @Override
    public synchronized void progress(boolean started, @Nullable String waiting) {
        if (started && !counted) {
            counted = true;
            telemetry.attemptStarted(spec.ref(), Duration.between(orderedAt, Instant.now()));
        }
        Progress next = new Progress(
                latest.step(), latest.number(), started, waiting == null ? null : Texts.cut(waiting, LONGEST_REASON));
        if ((next.waiting() == null) != (latest.waiting() == null)) {
            changedAt = Instant.now();
        }
        if (!next.equals(latest) || told == null) {
            latest = next;
            tell();
        }
    }

    /** Ends a wait, unless the runner has told of something since. */
    synchronized void withdraw(@Nullable String waiting) {
        if (waiting != null && Texts.cut(waiting, LONGEST_REASON).equals(latest.waiting())) {
            progress(latest.started(), null);
        }
    }

    private synchronized void tell() {
        boolean startsClock = latest.started() && spec.startMatters() && (told == null || !told.started());
        if (over
                || sending
                || activity.lost.isDone()
                || (!startsClock && told != null && Objects.equals(latest.waiting(), told.waiting()))) {
            return;
        }
        boolean reworded = told != null && told.waiting() != null && latest.waiting() != null;
        Duration wait = Duration.between(Instant.now(), reworded ? toldAt.plus(REWORDING) : changedAt.plus(NOTICE));
        if (!startsClock && latest.waiting() != null && !wait.isNegative()) {
            activities.later(wait.plusMillis(5), this::tell);
            return;
        }
        Progress sent = latest;
        sending = true;
        Threads.whenDone(activity.signal("progress", sent), (answer, failure) -> answered(sent, failure == null));
    }

    private synchronized void answered(Progress sent, boolean arrived) {
        sending = false;
        if (arrived) {
            told = sent;
            toldAt = Instant.now();
        }
        activities.later(arrived ? Duration.ZERO : NOTICE, this::tell);
    }

    @Override
    public void ended(Outcome outcome) {
        synchronized (this) {
            if (over) {
                return;
            }
            over = true;
        }
        ended.accept(OutcomeCheck.checked(outcome));
    }
}
