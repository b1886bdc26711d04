package dev.stoker.workflows.engine.state;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryCounts;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Placement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The attempts of a step, an item, a session or a cluster, and what its next attempt depends on. */
public final class AttemptRecord {
    /** Only the latest attempts are kept, so that the record of a streaming step stays small. */
    private static final int MAX_KEPT = 50;

    private List<AttemptStatus> attempts = List.of();
    private boolean awaitsTarget;
    private boolean retryForbidden;
    private RetryCounts retryCounts = RetryCounts.NONE;
    private @Nullable String pool;
    private @Nullable Placement placement;

    AttemptRecord() {}

    /** The latest attempts, the oldest first. */
    public List<AttemptStatus> list() {
        return attempts;
    }

    public @Nullable AttemptStatus last() {
        return attempts.isEmpty() ? null : attempts.get(attempts.size() - 1);
    }

    /** The attempt that has begun and not ended. */
    public @Nullable AttemptStatus open() {
        AttemptStatus last = last();
        return last == null || last.phase().ended() ? null : last;
    }

    public boolean hasOpen() {
        return open() != null;
    }

    /** The number of the open attempt, or else of the next. */
    public int currentNumber() {
        AttemptStatus last = last();
        if (last == null) {
            return 1;
        }
        return hasOpen() ? last.number() : last.number() + 1;
    }

    void add(AttemptRef ref, boolean onCluster, Instant now) {
        String pod = onCluster || ref.run().namespace() == null ? null : ref.name();
        List<AttemptStatus> changed = new ArrayList<>(attempts);
        if (changed.size() >= MAX_KEPT) {
            changed.remove(0);
        }
        changed.add(new AttemptStatus(ref.number(), Phase.Running, null, null, null, pod, now, null));
        attempts = List.copyOf(changed);
        retryForbidden = false;
    }

    /** Changes the phase of the open attempt, and what it is said to be waiting for. */
    public void updateOpen(Phase phase, @Nullable String waitingFor) {
        replaceLast(requireNonNull(open()).with(phase, waitingFor));
    }

    public void endOpen(Outcome outcome, Instant now) {
        replaceLast(requireNonNull(open()).ended(outcome, now));
    }

    /** Forgets the open attempt, because the cache answered and nothing ran. */
    public void discardOpen() {
        attempts = List.copyOf(attempts.subList(0, attempts.size() - 1));
    }

    private void replaceLast(AttemptStatus attempt) {
        List<AttemptStatus> changed = new ArrayList<>(attempts);
        changed.set(changed.size() - 1, attempt);
        attempts = List.copyOf(changed);
    }

    /** Whether the open attempt waits for its session or cluster, so that no runner has heard of it. */
    public boolean awaitsTarget() {
        return awaitsTarget;
    }

    public void setAwaitsTarget(boolean awaitsTarget) {
        this.awaitsTarget = awaitsTarget;
    }

    /** Whether the open attempt is the last, however it ends. */
    public boolean retryForbidden() {
        return retryForbidden;
    }

    public void forbidRetry() {
        retryForbidden = true;
    }

    public RetryCounts retryCounts() {
        return retryCounts;
    }

    public void setRetryCounts(RetryCounts retryCounts) {
        this.retryCounts = retryCounts;
    }

    /** Raised memory is kept, since the step is known to need it. */
    void resetRetries() {
        retryCounts = new RetryCounts(0, 0, retryCounts.memory());
    }

    /** The pool in which the last attempt took a slot. */
    public @Nullable String pool() {
        return pool;
    }

    public void setPool(@Nullable String pool) {
        this.pool = pool;
    }

    /** The cluster that the open attempt was sent to. */
    public @Nullable Placement placement() {
        return placement;
    }

    public void setPlacement(@Nullable Placement placement) {
        this.placement = placement;
    }

    void writeTo(StoredStep stored) {
        stored.attempts = attempts;
        stored.unsent = awaitsTarget;
        stored.lastTry = retryForbidden;
        stored.spent = retryCounts;
        stored.pool = pool;
        stored.placement = placement;
    }

    void readFrom(StoredStep stored) {
        attempts = stored.attempts;
        awaitsTarget = stored.unsent;
        retryForbidden = stored.lastTry;
        retryCounts = stored.spent;
        pool = stored.pool;
        placement = stored.placement;
    }
}
