package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A run as the {@code status} query and {@code --json} show it. Its phase is final only once it has cleaned up.
 *
 * @param key tells this run's objects and logs from those of another with the same id
 * @param stuck why its workflow cannot go on, if it cannot
 * @param refused for a run that never began, the type of its workflow's failure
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
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<StepStatus> sessions) {
    /** The message of a run whose steps have all ended. */
    public static final String CLEANING_UP = "cleaning up";

    /** The message of a run that a worker has just taken. */
    public static final String LOADING = "loading";

    /** A run that was refused at load; {@code type} is that of its workflow's failure. */
    public static RunStatus ofRefused(RunRef run, String type, String message, Instant at) {
        return new RunStatus(
                run.id(),
                run.pipeline(),
                Phase.Failed,
                Cause.Misconfigured,
                message,
                run.on(),
                run.namespace(),
                run.key(),
                at,
                at,
                false,
                null,
                null,
                type,
                Map.of(),
                Map.of(),
                List.of(),
                List.of(),
                List.of());
    }

    /** A run that has no steps to show: it is not loaded yet, or never was. */
    public static RunStatus bare(
            String id, Phase phase, @Nullable String message, @Nullable Instant startedAt, @Nullable Instant endedAt) {
        return new RunStatus(
                id, "", phase, null, message, null, null, null, startedAt, endedAt, false, null, null, null, Map.of(),
                Map.of(), List.of(), List.of(), List.of());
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
        return mapParts(step -> Stream.of(step.abandoned(why, at))).standing(last, null, why, at, null, refusal);
    }

    public RunStatus stillOpen() {
        return standing(Phase.Running, cause, CLEANING_UP, null, stuck, refused);
    }

    public RunStatus stuckBecause(String why) {
        return standing(phase, cause, message, endedAt, why, refused);
    }

    public RunStatus withWarning(String warning) {
        return new RunStatus(
                id,
                pipeline,
                phase,
                cause,
                message,
                on,
                namespace,
                key,
                startedAt,
                endedAt,
                paused,
                heldUntil,
                stuck,
                refused,
                params,
                outputs,
                Stream.concat(warnings.stream(), Stream.of(warning)).toList(),
                steps,
                sessions);
    }

    public RunStatus withoutSteps() {
        return mapParts(step -> Stream.empty());
    }

    /** {@code progress} is by step. */
    public RunStatus withProgress(Map<String, String> progress) {
        return progress.isEmpty()
                ? this
                : mapParts(
                        step -> Stream.of(step.phase().ended() ? step : step.withProgress(progress.get(step.name()))));
    }

    private RunStatus standing(
            Phase now,
            @Nullable Cause because,
            @Nullable String text,
            @Nullable Instant end,
            @Nullable String stuckOn,
            @Nullable String refusal) {
        return new RunStatus(
                id,
                pipeline,
                now,
                because,
                text,
                on,
                namespace,
                key,
                startedAt,
                end,
                paused && !now.ended(),
                now.ended() ? null : heldUntil,
                stuckOn,
                refusal,
                params,
                outputs,
                warnings,
                steps,
                sessions);
    }

    private RunStatus mapParts(Function<StepStatus, Stream<StepStatus>> change) {
        return new RunStatus(
                id,
                pipeline,
                phase,
                cause,
                message,
                on,
                namespace,
                key,
                startedAt,
                endedAt,
                paused,
                heldUntil,
                stuck,
                refused,
                params,
                outputs,
                warnings,
                steps.stream().flatMap(change).toList(),
                sessions.stream().flatMap(change).toList());
    }
}
