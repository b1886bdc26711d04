package dev.stoker.activities.temporal;

import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Sends an attempt's {@code progress} signals, one at a time. Each is an event in the history, so most changes are held back. */
final class ProgressSignals {
    /** A wait that is over sooner than this is not reported. */
    private static final Duration MIN_WAIT = Duration.ofMillis(1_500);

    /** One wait often changes its message, as when an image pull backs off, so a new message is sent only this often. */
    private static final Duration MESSAGE_INTERVAL = Duration.ofSeconds(20);

    private static final Duration RETRY_DELAY = Duration.ofMillis(1_500);
    private static final int MAX_REASON_LENGTH = 600;

    private final OpenActivity activity;
    private final TimeSource time;
    private final boolean reportsStart;
    private Progress latest;

    /** What the workflow last received, or null if that is unknown because an earlier try may have sent anything. */
    private @Nullable Progress delivered;

    private Instant deliveredAt = Instant.EPOCH;
    private Instant waitChangedAt = Instant.EPOCH;
    private boolean sending;
    private boolean closed;

    ProgressSignals(AttemptSpec spec, OpenActivity activity, TimeSource time, boolean takenOver) {
        this.activity = activity;
        this.time = time;
        this.reportsStart = spec.startMatters();
        this.latest = new Progress(spec.ref().step(), spec.ref().number(), false, null);
        this.delivered = takenOver ? null : latest;
    }

    synchronized void update(boolean started, @Nullable String waiting) {
        String reason = waiting == null ? null : Texts.cut(waiting, MAX_REASON_LENGTH);
        Progress next = new Progress(latest.step(), latest.number(), started, reason);
        if (isWaiting(next) != isWaiting(latest)) {
            waitChangedAt = time.now();
        }
        if (!next.equals(latest) || delivered == null) {
            latest = next;
            sendIfDue();
        }
    }

    /** Ends the wait with this reason, unless another has replaced it. */
    synchronized void endWait(String reason) {
        if (Texts.cut(reason, MAX_REASON_LENGTH).equals(latest.waiting())) {
            update(latest.started(), null);
        }
    }

    synchronized void close() {
        closed = true;
    }

    private synchronized void sendIfDue() {
        if (closed || sending || activity.lost.isDone()) {
            return;
        }
        // The workflow counts the step's timeout from its start, so that is never held back.
        boolean startIsNew = reportsStart && latest.started() && (delivered == null || !delivered.started());
        boolean waitIsNew = delivered == null || !Objects.equals(latest.waiting(), delivered.waiting());
        if (startIsNew) {
            send();
        } else if (waitIsNew) {
            Duration delay = Duration.between(time.now(), waitDueAt());
            if (isWaiting(latest) && !delay.isNegative()) {
                activity.later(delay.plusMillis(5), this::sendIfDue);
            } else {
                send();
            }
        }
    }

    private Instant waitDueAt() {
        boolean onlyMessageChanged = delivered != null && isWaiting(delivered);
        return onlyMessageChanged ? deliveredAt.plus(MESSAGE_INTERVAL) : waitChangedAt.plus(MIN_WAIT);
    }

    private void send() {
        Progress sent = latest;
        sending = true;
        Threads.whenDone(activity.signal("progress", sent), (response, failure) -> onResponse(sent, failure == null));
    }

    private synchronized void onResponse(Progress sent, boolean succeeded) {
        sending = false;
        if (succeeded) {
            delivered = sent;
            deliveredAt = time.now();
        }
        activity.later(succeeded ? Duration.ZERO : RETRY_DELAY, this::sendIfDue);
    }

    private static boolean isWaiting(Progress progress) {
        return progress.waiting() != null;
    }
}
