package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A run as the {@code status} query and {@code --json} show it. Its phase is final only once it has cleaned up.
 *
 * @param key tells this run's objects and logs from those of another with the same id
 * @param stuck why its workflow cannot go on, if it cannot
 * @param refused for a run that never began, the type of its workflow's failure
 * @param date the day that it is for, and {@code time} its exact time
 * @param version that of the deployed pipeline, if it runs one
 */
public record RunStatus(
        String id,
        String pipeline,
        Phase phase,
        @Nullable Cause cause,
        @Nullable String message,
        @Nullable String on,
        @Nullable String namespace,
        @Nullable String key,
        @Nullable Instant startedAt,
        @Nullable Instant endedAt,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean paused,
        @Nullable Instant heldUntil,
        @Nullable String stuck,
        @Nullable String refused,
        Map<String, Object> params,
        Map<String, String> outputs,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> warnings,
        List<StepStatus> steps,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<StepStatus> sessions,
        @Nullable LocalDate date,
        @Nullable Instant time,
        @Nullable String version) {

    /** The message of a run whose steps have all ended. */
    public static final String CLEANING_UP = "cleaning up";

    /** The message of a run that a worker has just taken. */
    public static final String LOADING = "loading";

    /** A run that was refused at load; {@code type} is that of its workflow's failure. */
    public static RunStatus ofRefused(RunRef run, String type, String message, Instant at) {
        return builder(run, Phase.Failed)
                .cause(Cause.Misconfigured)
                .message(message)
                .startedAt(at)
                .endedAt(at)
                .refused(type)
                .build();
    }

    /** A run that has no steps to show: it is not loaded yet, or never was. */
    public static RunStatus bare(
            String id, Phase phase, @Nullable String message, @Nullable Instant startedAt, @Nullable Instant endedAt) {
        return builder(id, phase)
                .message(message)
                .startedAt(startedAt)
                .endedAt(endedAt)
                .build();
    }

    /** Everything that has attempts: the sessions, then the steps. */
    public List<StepStatus> parts() {
        return sessions.isEmpty()
                ? steps
                : Stream.concat(sessions.stream(), steps.stream()).toList();
    }

    public Optional<RunRef> ref() {
        return key == null || on == null ? Optional.empty() : Optional.of(new RunRef(id, key, pipeline, on, namespace));
    }

    public Optional<StepStatus> step(String name) {
        return parts().stream().filter(step -> step.name().equals(name)).findFirst();
    }

    /** This run, closed from outside with no chance to say so itself. */
    public RunStatus abandoned(Phase last, String why, @Nullable String refusal, Instant at) {
        Builder closed = mapParts(step -> step.abandoned(why, at))
                .phase(last)
                .cause(null)
                .message(why)
                .endedAt(at)
                .stuck(null)
                .refused(refusal);
        if (last.ended()) {
            closed.paused(false).heldUntil(null);
        }
        return closed.build();
    }

    /** This run as it is shown while its workflow has an outcome but has not closed. */
    public RunStatus stillOpen() {
        return toBuilder()
                .phase(Phase.Running)
                .message(CLEANING_UP)
                .endedAt(null)
                .build();
    }

    public RunStatus stuckBecause(String why) {
        Builder changed = toBuilder().stuck(why);
        if (phase.ended()) {
            changed.paused(false).heldUntil(null);
        }
        return changed.build();
    }

    public RunStatus withWarning(String warning) {
        return toBuilder()
                .warnings(Stream.concat(warnings.stream(), Stream.of(warning)).toList())
                .build();
    }

    public RunStatus withoutSteps() {
        return toBuilder().steps(List.of()).sessions(List.of()).build();
    }

    /** {@code progress} is by step. */
    public RunStatus withProgress(Map<String, String> progress) {
        if (progress.isEmpty()) {
            return this;
        }
        return mapParts(step -> step.phase().ended() ? step : step.withProgress(progress.get(step.name())))
                .build();
    }

    private Builder mapParts(UnaryOperator<StepStatus> change) {
        return toBuilder()
                .steps(steps.stream().map(change).toList())
                .sessions(sessions.stream().map(change).toList());
    }

    public static Builder builder(RunRef run, Phase phase) {
        return builder(run.id(), phase)
                .pipeline(run.pipeline())
                .on(run.on())
                .namespace(run.namespace())
                .key(run.key());
    }

    public static Builder builder(String id, Phase phase) {
        return new Builder(id, phase);
    }

    public Builder toBuilder() {
        return new Builder(id, phase)
                .pipeline(pipeline)
                .cause(cause)
                .message(message)
                .on(on)
                .namespace(namespace)
                .key(key)
                .startedAt(startedAt)
                .endedAt(endedAt)
                .paused(paused)
                .heldUntil(heldUntil)
                .stuck(stuck)
                .refused(refused)
                .params(params)
                .outputs(outputs)
                .warnings(warnings)
                .steps(steps)
                .sessions(sessions)
                .forTime(date, time)
                .version(version);
    }

    /** Whatever is not set is null, false or empty. */
    public static final class Builder {
        private final String id;
        private String pipeline = "";
        private Phase phase;
        private @Nullable Cause cause;
        private @Nullable String message;
        private @Nullable String on;
        private @Nullable String namespace;
        private @Nullable String key;
        private @Nullable Instant startedAt;
        private @Nullable Instant endedAt;
        private boolean paused;
        private @Nullable Instant heldUntil;
        private @Nullable String stuck;
        private @Nullable String refused;
        private Map<String, Object> params = Map.of();
        private Map<String, String> outputs = Map.of();
        private List<String> warnings = List.of();
        private List<StepStatus> steps = List.of();
        private List<StepStatus> sessions = List.of();

        private @Nullable LocalDate date;
        private @Nullable Instant time;
        private @Nullable String version;

        private Builder(String id, Phase phase) {
            this.id = id;
            this.phase = phase;
        }

        public Builder pipeline(String pipeline) {
            this.pipeline = pipeline;
            return this;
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

        public Builder on(@Nullable String on) {
            this.on = on;
            return this;
        }

        public Builder namespace(@Nullable String namespace) {
            this.namespace = namespace;
            return this;
        }

        public Builder key(@Nullable String key) {
            this.key = key;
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

        public Builder paused(boolean paused) {
            this.paused = paused;
            return this;
        }

        public Builder heldUntil(@Nullable Instant heldUntil) {
            this.heldUntil = heldUntil;
            return this;
        }

        public Builder stuck(@Nullable String stuck) {
            this.stuck = stuck;
            return this;
        }

        public Builder refused(@Nullable String refused) {
            this.refused = refused;
            return this;
        }

        public Builder params(Map<String, Object> params) {
            this.params = params;
            return this;
        }

        public Builder outputs(Map<String, String> outputs) {
            this.outputs = outputs;
            return this;
        }

        public Builder warnings(List<String> warnings) {
            this.warnings = warnings;
            return this;
        }

        public Builder steps(List<StepStatus> steps) {
            this.steps = steps;
            return this;
        }

        public Builder sessions(List<StepStatus> sessions) {
            this.sessions = sessions;
            return this;
        }

        public Builder forTime(@Nullable LocalDate date, @Nullable Instant time) {
            this.date = date;
            this.time = time;
            return this;
        }

        public Builder version(@Nullable String version) {
            this.version = version;
            return this;
        }

        public RunStatus build() {
            return new RunStatus(
                    id, pipeline, phase, cause, message, on, namespace, key, startedAt, endedAt, paused, heldUntil,
                    stuck, refused, params, outputs, warnings, steps, sessions, date, time, version);
        }
    }
}
