package dev.stoker.workflows.engine.state;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryCounts;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Placement;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The stored state of a step, an item, or a pipeline as a whole. */
@JsonInclude(JsonInclude.Include.NON_DEFAULT)
public final class StepRecord {
    private static final int KEPT_ATTEMPTS = 50;

    /** Why the next rerun must take a step, whatever it was asked for. */
    public enum Outdated {
        /** A corrected definition has added it. */
        ADDED,
        /** Its result cannot stand, and neither can those that follow it. */
        CHANGED
    }

    /** Here Pending always means not begun. */
    public Phase phase = Phase.Pending;

    public @Nullable Cause cause;
    public @Nullable String message;
    public Map<String, String> outputs = Map.of();
    public List<String> lastLines = List.of();
    public boolean cached;
    /** Whether a rerun has replaced a result from the cache. */
    public boolean cacheRefused;

    public @Nullable Instant startedAt;
    public @Nullable Instant endedAt;
    /** The next deadline: a timeout, the time of a retry, or the end of a hold. */
    public @Nullable Instant due;
    /** How it is to end, once what it started has stopped. */
    public @Nullable Outcome stop;
    /** For a skipped step, the step whose end began the chain of skips. */
    public @Nullable String blockedBy;

    /** The latest attempts; reruns keep them. */
    public List<AttemptStatus> attempts = List.of();

    /** Whether the open attempt waits for its session, so that no runner has heard of it. */
    public boolean unsent;
    /** Whether the open attempt is the last, however it ends. */
    public boolean lastTry;

    public RetryCounts spent = RetryCounts.NOTHING;
    /** The pool that the last attempt drew on. */
    public @Nullable String pool;

    /** The cluster that the open attempt was sent to. */
    public @Nullable Placement placement;

    /** A fan-out's items, once they are known. */
    public @Nullable List<Object> items;
    /** An item's hash, which tells whether a rerun's item at this index is the same one. */
    public @Nullable String item;

    /** A sub-pipeline's parameters, once it has begun. */
    public @Nullable Map<String, Object> params;
    /** The timeout that a sub-pipeline's step gives it, in place of its own. */
    public @Nullable Duration timeout;
    /** How a pipeline's steps ended, once they have and its {@code finally} has begun. */
    public @Nullable Outcome result;

    /** An approval that came before the step asked for it. */
    public @Nullable Decision decision;

    public @Nullable Outdated outdated;
    /** Whether it succeeded with another workspace than the run now has, or with none. */
    public boolean filesLost;

    public @Nullable AttemptStatus lastAttempt() {
        return attempts.isEmpty() ? null : attempts.get(attempts.size() - 1);
    }

    /** The attempt that has begun and not ended. */
    public @Nullable AttemptStatus openAttempt() {
        AttemptStatus last = lastAttempt();
        return last == null || last.phase().ended() ? null : last;
    }

    /** Opens an attempt. Only the latest are kept, so that a stream's record stays small. */
    public void begin(AttemptRef ref, boolean onCluster, Instant now) {
        String pod = onCluster || ref.run().namespace() == null ? null : ref.name();
        AttemptStatus attempt = new AttemptStatus(ref.number(), Phase.Running, null, null, null, pod, now, null);
        attempts = Stream.concat(attempts.stream().skip(attempts.size() < KEPT_ATTEMPTS ? 0 : 1), Stream.of(attempt))
                .toList();
        phase = Phase.Running;
        cause = null;
        message = null;
        lastTry = false;
        startedAt = requireNonNullElse(startedAt, now);
        endedAt = null;
    }

    public void end(Outcome outcome, Instant now) {
        phase = outcome.phase();
        cause = outcome.cause();
        message = outcome.message();
        outputs = outcome.outputs();
        cached = outcome.cached();
        endedAt = now;
        decision = null;
        due = null;
        stop = null;
    }

    /** Puts the attempt in place of the open one, or with null removes that. */
    public void replaceLastAttempt(@Nullable AttemptStatus attempt) {
        attempts = Stream.concat(attempts.subList(0, attempts.size() - 1).stream(), Stream.ofNullable(attempt))
                .toList();
    }

    /** Back to not begun, with fresh allowances. Raised memory is kept, since the step is known to need it. */
    public void reset() {
        phase = Phase.Pending;
        cause = null;
        message = null;
        outputs = Map.of();
        lastLines = List.of();
        cacheRefused |= cached;
        cached = false;
        decision = null;
        startedAt = null;
        endedAt = null;
        due = null;
        stop = null;
        blockedBy = null;
        spent = new RetryCounts(0, 0, spent.memory());
        items = null;
        params = null;
        result = null;
        outdated = null;
        filesLost = false;
    }
}
