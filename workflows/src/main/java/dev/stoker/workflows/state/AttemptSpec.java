package dev.stoker.workflows.state;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.value.Size;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that a runner needs for one attempt, and nothing of other steps.
 *
 * @param memory by role, the memory that earlier attempts have raised it to
 * @param files the shipped files that the task names, by the names that it uses
 * @param source the execution whose input holds those files
 * @param wanted the outputs that are declared, or that other steps read
 * @param poolSize the size of the task's pool
 * @param adopted whether the run began this attempt before it continued as new
 * @param mayBeCached whether an earlier result may stand in; never for a retry, or a rerun that somebody asked for
 * @param session for a step of a session, the one that is running
 * @param placement for a cluster and for a step on one, where that is
 * @param declared the outputs that it must give
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record AttemptSpec(
        AttemptRef ref,
        Task task,
        Map<Role, Size> memory,
        Map<String, ShippedFile> files,
        String source,
        @Nullable Workspace workspace,
        List<String> wanted,
        @Nullable Integer poolSize,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean adopted,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean mayBeCached,
        @Nullable InSession session,
        @Nullable String traceparent,
        @Nullable Placement placement,
        List<String> declared) {

    /** For a step that declares no output. */
    public AttemptSpec(
            AttemptRef ref,
            Task task,
            Map<Role, Size> memory,
            Map<String, ShippedFile> files,
            String source,
            @Nullable Workspace workspace,
            List<String> wanted,
            @Nullable Integer poolSize,
            boolean adopted,
            boolean mayBeCached,
            @Nullable InSession session,
            @Nullable String traceparent,
            @Nullable Placement placement) {
        this(
                ref,
                task,
                memory,
                files,
                source,
                workspace,
                wanted,
                poolSize,
                adopted,
                mayBeCached,
                session,
                traceparent,
                placement,
                List.of());
    }

    /** A file by its path from the first definition's folder, and its SHA-256. A large one is in the store alone. */
    public record ShippedFile(
            String path,
            String hash,
            @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean large) {}

    /**
     * The session of a step, whose driver runs the step's code.
     *
     * @param secrets the driver's variables that come from Secrets
     * @param fingerprint changes with anything about the session that could change a step's result
     */
    public record InSession(
            AttemptRef ref, String image, Map<String, EnvValue> secrets, boolean seesSecrets, String fingerprint) {}

    /** Whether its log may hold a Secret's value. */
    public boolean seesSecrets() {
        return task.seesSecrets() || (session != null && session.seesSecrets());
    }

    public Role role() {
        return task.spark() == null || task.spark().runsInSession() ? Role.STEP : Role.DRIVER;
    }

    public AttemptSpec withTask(Task other) {
        return new AttemptSpec(
                ref,
                other,
                memory,
                files,
                source,
                workspace,
                wanted,
                poolSize,
                adopted,
                mayBeCached,
                session,
                traceparent,
                placement,
                declared);
    }

    /** Whether the workflow waits to hear that it has started. */
    public boolean startMatters() {
        return task.timeout() != null
                || (task.spark() != null
                        && (task.spark().servesSession() || task.spark().holdsCluster()));
    }

    /** A container step's memory, if it has a limit. */
    public @Nullable Size containerMemory() {
        return memory.getOrDefault(Role.STEP, task.containerMemory());
    }

    public SparkSizing sizing(Role role) {
        return SparkSizing.of(requireNonNull(task.spark()), role, memory);
    }

    /** Marks both ends of a log line that is an output. It differs by attempt, so that data which a step prints cannot forge one. */
    public String outputMark() {
        return "::output-" + Texts.hash(ref.name(), 12) + "::";
    }
}
