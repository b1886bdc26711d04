package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A step as {@code --json} shows it.
 *
 * @param progress a running Spark application's stages and tasks, which come from its activity's heartbeat
 */
public record StepStatus(
        String name,
        Phase phase,
        @Nullable Cause cause,
        @Nullable String message,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> needs,
        Map<String, String> outputs,
        List<AttemptStatus> attempts,
        @Nullable Instant startedAt,
        @Nullable Instant endedAt,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean cached,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean awaitsApproval,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> lastLines,
        @Nullable String progress) {

    public StepStatus withProgress(@Nullable String stages) {
        return new StepStatus(
                name,
                phase,
                cause,
                message,
                needs,
                outputs,
                attempts,
                startedAt,
                endedAt,
                cached,
                awaitsApproval,
                lastLines,
                stages);
    }

    /** This step in a run that closed under it. */
    public StepStatus abandoned(String why, Instant at) {
        if (phase.ended()) {
            return this;
        }
        List<AttemptStatus> closed = attempts.stream()
                .map(attempt -> attempt.phase().ended() ? attempt : attempt.ended(Outcome.cancelled(why), at))
                .toList();
        Phase last = startedAt == null ? Phase.Skipped : Phase.Cancelled;
        return new StepStatus(
                name, last, null, why, needs, outputs, closed, startedAt, at, false, false, lastLines, null);
    }
}
