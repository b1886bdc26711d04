package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Artifact;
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
        @Nullable String progress,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Artifact> artifacts) {

    /** For a step that has made no artifact. */
    public StepStatus(
            String name,
            Phase phase,
            @Nullable Cause cause,
            @Nullable String message,
            List<String> needs,
            Map<String, String> outputs,
            List<AttemptStatus> attempts,
            @Nullable Instant startedAt,
            @Nullable Instant endedAt,
            boolean cached,
            boolean awaitsApproval,
            List<String> lastLines,
            @Nullable String progress) {
        this(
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
                progress,
                Map.of());
    }

    /** Whether it is the step {@code outer}, one of its items, or a step of its sub-pipeline. */
    public boolean isWithin(String outer) {
        return name.equals(outer) || name.startsWith(outer + "[") || name.startsWith(outer + "/");
    }

    public StepStatus withProgress(@Nullable String stages) {
        return toBuilder().progress(stages).build();
    }

    /** This step as it is shown once its run has been closed from outside. */
    public StepStatus abandoned(String why, Instant at) {
        if (phase.ended()) {
            return this;
        }
        List<AttemptStatus> closed = attempts.stream()
                .map(attempt -> attempt.phase().ended() ? attempt : attempt.ended(Outcome.cancelled(why), at))
                .toList();
        Phase last = startedAt == null ? Phase.Skipped : Phase.Cancelled;
        return builder(name, last)
                .message(why)
                .needs(needs)
                .outputs(outputs)
                .attempts(closed)
                .startedAt(startedAt)
                .endedAt(at)
                .lastLines(lastLines)
                .build();
    }

    public static Builder builder(String name, Phase phase) {
        return new Builder(name, phase);
    }

    public Builder toBuilder() {
        return new Builder(name, phase)
                .cause(cause)
                .message(message)
                .needs(needs)
                .outputs(outputs)
                .attempts(attempts)
                .startedAt(startedAt)
                .endedAt(endedAt)
                .cached(cached)
                .awaitsApproval(awaitsApproval)
                .lastLines(lastLines)
                .progress(progress)
                .artifacts(artifacts);
    }

    /** Whatever is not set is null, false or empty. */
    public static final class Builder {
        private final String name;
        private Phase phase;
        private @Nullable Cause cause;
        private @Nullable String message;
        private List<String> needs = List.of();
        private Map<String, String> outputs = Map.of();
        private List<AttemptStatus> attempts = List.of();
        private @Nullable Instant startedAt;
        private @Nullable Instant endedAt;
        private boolean cached;
        private boolean awaitsApproval;
        private List<String> lastLines = List.of();
        private @Nullable String progress;
        private Map<String, Artifact> artifacts = Map.of();

        private Builder(String name, Phase phase) {
            this.name = name;
            this.phase = phase;
        }

        public Builder phase(Phase phase) {
            this.phase = phase;
            return this;
        }

        public Builder cause(@Nullable Cause cause) {
            this.cause = cause;
            return this;
        }

        public Builder message(@Nullable String message) {
            this.message = message;
            return this;
        }

        public Builder needs(List<String> needs) {
            this.needs = needs;
            return this;
        }

        public Builder outputs(Map<String, String> outputs) {
            this.outputs = outputs;
            return this;
        }

        public Builder attempts(List<AttemptStatus> attempts) {
            this.attempts = attempts;
            return this;
        }

        public Builder startedAt(@Nullable Instant startedAt) {
            this.startedAt = startedAt;
            return this;
        }

        public Builder endedAt(@Nullable Instant endedAt) {
            this.endedAt = endedAt;
            return this;
        }

        public Builder cached(boolean cached) {
            this.cached = cached;
            return this;
        }

        public Builder awaitsApproval(boolean awaitsApproval) {
            this.awaitsApproval = awaitsApproval;
            return this;
        }

        public Builder lastLines(List<String> lastLines) {
            this.lastLines = lastLines;
            return this;
        }

        public Builder progress(@Nullable String progress) {
            this.progress = progress;
            return this;
        }

        public Builder artifacts(Map<String, Artifact> artifacts) {
            this.artifacts = artifacts;
            return this;
        }

        public StepStatus build() {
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
                    progress,
                    artifacts);
        }
    }
}
