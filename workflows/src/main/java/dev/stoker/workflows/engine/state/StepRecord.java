package dev.stoker.workflows.engine.state;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.state.AttemptRef;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The lasting state of a step, an item, a session or cluster, or a pipeline as a whole. This class holds what they all
 * have: a phase, a result and one timer. What only some kinds have is in its parts.
 */
public final class StepRecord {
    private final AttemptRecord attempts = new AttemptRecord();
    private final FanOutRecord fanOut = new FanOutRecord();
    private final PipelineRecord pipeline = new PipelineRecord();
    private final WaitRecord waiting = new WaitRecord();
    private final RerunMarks marks = new RerunMarks();

    private Phase phase = Phase.Pending;
    private @Nullable Cause cause;
    private @Nullable String message;
    private Map<String, String> outputs = Map.of();
    private Map<String, Artifact> artifacts = Map.of();
    private List<String> lastLines = List.of();
    private boolean cached;
    private @Nullable Instant startedAt;
    private @Nullable Instant endedAt;
    private @Nullable String blockedBy;
    private @Nullable Instant timer;
    private @Nullable Outcome stopReason;
    private @Nullable Decision earlyDecision;
    private @Nullable Outcome pendingMark;
    private boolean marked;

    public AttemptRecord attempts() {
        return attempts;
    }

    public FanOutRecord fanOut() {
        return fanOut;
    }

    public PipelineRecord pipeline() {
        return pipeline;
    }

    public WaitRecord waiting() {
        return waiting;
    }

    public RerunMarks marks() {
        return marks;
    }

    /** Here Pending always means not begun. A step whose pod is pending is Running. */
    public Phase phase() {
        return phase;
    }

    public boolean hasEnded() {
        return phase.ended();
    }

    public @Nullable Cause cause() {
        return cause;
    }

    public @Nullable String message() {
        return message;
    }

    public void setMessage(String message) {
        this.message = message;
    }

    public Map<String, String> outputs() {
        return outputs;
    }

    public void setOutputs(Map<String, String> outputs) {
        this.outputs = outputs;
    }

    /** What its success has stored, by name. */
    public Map<String, Artifact> artifacts() {
        return artifacts;
    }

    public List<String> lastLines() {
        return lastLines;
    }

    public void setLastLines(List<String> lastLines) {
        this.lastLines = lastLines;
    }

    public boolean cached() {
        return cached;
    }

    public @Nullable Instant startedAt() {
        return startedAt;
    }

    public @Nullable Instant endedAt() {
        return endedAt;
    }

    /** For a skipped step, the step whose end began the chain of skips. */
    public @Nullable String blockedBy() {
        return blockedBy;
    }

    public void setBlockedBy(String step) {
        blockedBy = step;
    }

    /** When its one timer fires. The engine's {@code Timers} sets timers, and says what each is for. */
    public @Nullable Instant timer() {
        return timer;
    }

    public void setTimer(@Nullable Instant at) {
        timer = at;
    }

    /** For a run that has failed, until when it is held open for a rerun. */
    public @Nullable Instant heldUntil() {
        return hasEnded() ? timer : null;
    }

    /** The outcome that it will get once all that it started has stopped, if it has been told to stop. */
    public @Nullable Outcome stopReason() {
        return stopReason;
    }

    public boolean isStopping() {
        return stopReason != null;
    }

    public void setStopReason(@Nullable Outcome reason) {
        stopReason = reason;
    }

    /** An approval that came before the step asked for it. */
    public @Nullable Decision earlyDecision() {
        return earlyDecision;
    }

    public void setEarlyDecision(Decision decision) {
        earlyDecision = decision;
    }

    /** The outcome that someone has marked it with, until it has stopped or its turn has come. */
    public @Nullable Outcome pendingMark() {
        return pendingMark;
    }

    public void setPendingMark(Outcome outcome) {
        pendingMark = outcome;
    }

    /** Whether its result was given by hand. */
    public boolean isMarked() {
        return marked;
    }

    /** Returns the pending mark, which outranks however the step would have ended, or else {@code reported}. */
    public Outcome takeMarkOr(Outcome reported) {
        Outcome mark = pendingMark;
        if (mark == null) {
            return reported;
        }
        pendingMark = null;
        marked = true;
        return mark;
    }

    /** Marks it as running from now. */
    public void start(Instant now) {
        phase = Phase.Running;
        startedAt = now;
    }

    /** Marks it as running, and keeps its start time if it has one. */
    public void startOrResume(Instant now) {
        start(requireNonNullElse(startedAt, now));
    }

    /** Opens an attempt. One that runs on an outside cluster has no pod. */
    public void startAttempt(AttemptRef ref, boolean onCluster, Instant now) {
        attempts.add(ref, onCluster, now);
        startOrResume(now);
        cause = null;
        message = null;
        endedAt = null;
    }

    public void end(Outcome outcome, Instant now) {
        phase = outcome.phase();
        cause = outcome.cause();
        message = outcome.message();
        outputs = outcome.outputs();
        artifacts = outcome.phase() == Phase.Succeeded ? outcome.artifacts() : Map.of();
        cached = outcome.cached();
        endedAt = now;
        clearPending();
    }

    /** Drops whatever was under way when its workflow was closed from outside. */
    public void abandon(String why) {
        if (phase == Phase.Running) {
            phase = Phase.Cancelled;
            message = why;
        }
        attempts.setAwaitsTarget(false);
        attempts.setPlacement(null);
        clearPending();
    }

    /** Returns it to not begun, with fresh retry allowances. Its past attempts stay, so that their numbers go on. */
    public void reset() {
        marks.reset(cached);
        marked = false;
        attempts.resetRetries();
        waiting.reset();
        fanOut.setItems(null);
        pipeline.setParams(null);
        pipeline.setStepsOutcome(null);
        phase = Phase.Pending;
        cause = null;
        message = null;
        outputs = Map.of();
        artifacts = Map.of();
        lastLines = List.of();
        cached = false;
        startedAt = null;
        endedAt = null;
        blockedBy = null;
        clearPending();
    }

    /** Like {@link #reset}, but keeps its start time, and a pipeline that had reached {@code finally} stays there. */
    public void reopen() {
        Instant started = startedAt;
        Outcome stepsOutcome = pipeline.stepsOutcome();
        reset();
        startedAt = started;
        pipeline.setStepsOutcome(stepsOutcome);
    }

    private void clearPending() {
        earlyDecision = null;
        pendingMark = null;
        timer = null;
        stopReason = null;
    }

    @JsonValue
    StoredStep toStored() {
        StoredStep stored = new StoredStep();
        stored.phase = phase;
        stored.cause = cause;
        stored.message = message;
        stored.outputs = outputs;
        stored.artifacts = artifacts;
        stored.lastLines = lastLines;
        stored.cached = cached;
        stored.startedAt = startedAt;
        stored.endedAt = endedAt;
        stored.due = timer;
        stored.stop = stopReason;
        stored.blockedBy = blockedBy;
        stored.decision = earlyDecision;
        stored.mark = pendingMark;
        stored.marked = marked;
        attempts.writeTo(stored);
        fanOut.writeTo(stored);
        pipeline.writeTo(stored);
        waiting.writeTo(stored);
        marks.writeTo(stored);
        return stored;
    }

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    static StepRecord fromStored(StoredStep stored) {
        StepRecord record = new StepRecord();
        record.phase = stored.phase;
        record.cause = stored.cause;
        record.message = stored.message;
        record.outputs = stored.outputs;
        record.artifacts = stored.artifacts;
        record.lastLines = stored.lastLines;
        record.cached = stored.cached;
        record.startedAt = stored.startedAt;
        record.endedAt = stored.endedAt;
        record.timer = stored.due;
        record.stopReason = stored.stop;
        record.blockedBy = stored.blockedBy;
        record.earlyDecision = stored.decision;
        record.pendingMark = stored.mark;
        record.marked = stored.marked;
        record.attempts.readFrom(stored);
        record.fanOut.readFrom(stored);
        record.pipeline.readFrom(stored);
        record.waiting.readFrom(stored);
        record.marks.readFrom(stored);
        return record;
    }
}
