package dev.stoker.workflows.state;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Outputs;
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
 * @param artifacts the names of the artifacts that it must make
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
        List<String> declared,
        List<String> artifacts,
        Inputs inputs) {

    public AttemptSpec {
        // The JSON that an older release wrote lacks the field.
        inputs = requireNonNullElse(inputs, Inputs.NONE);
    }

    /** For a step that has neither artifacts nor inputs. */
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
            @Nullable Placement placement,
            List<String> declared) {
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
                declared,
                List.of(),
                Inputs.NONE);
    }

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

    /** Whether it makes artifacts or reads any. */
    public boolean usesArtifacts() {
        return !artifacts.isEmpty() || !inputs.isEmpty();
    }

    public Role role() {
        StepKind kind = task.kind();
        boolean relaysToSession =
                kind instanceof StepKind.SparkJob job && job.target() instanceof SparkTarget.InSession;
        return kind.usesSpark() && !relaysToSession ? Role.DRIVER : Role.STEP;
    }

    public AttemptSpec withTask(Task other) {
        return toBuilder().task(other).build();
    }

    /** Whether the workflow waits to hear that it has started. */
    public boolean startMatters() {
        return switch (task.kind().tag()) {
            case SESSION_SERVER, CLUSTER_HOLDER -> true;
            case CONTAINER, SPARK_JOB, APPROVAL, WAIT, SUB_PIPELINE -> task.timeout() != null;
        };
    }

    /** A container step's memory, if it has a limit. */
    public @Nullable Size containerMemory() {
        return memory.getOrDefault(Role.STEP, task.containerMemory());
    }

    public SparkSizing sizing(Role role) {
        return SparkSizing.of(task.requireSpark(), role, memory);
    }

    /** Marks both ends of a log line that is an output. It differs by attempt, so that data which a step prints cannot forge one. */
    public String outputMark() {
        return "::output-" + Texts.hash(ref.name(), 12) + "::";
    }

    public static Builder builder(AttemptRef ref, Task task) {
        return new Builder(ref, task);
    }

    public Builder toBuilder() {
        return new Builder(ref, task)
                .memory(memory)
                .files(files)
                .source(source)
                .workspace(workspace)
                .wanted(wanted)
                .poolSize(poolSize)
                .adopted(adopted)
                .mayBeCached(mayBeCached)
                .session(session)
                .traceparent(traceparent)
                .placement(placement)
                .declared(declared)
                .artifacts(artifacts)
                .inputs(inputs);
    }

    /** Whatever is not set is null, false or empty. */
    public static final class Builder {
        private final AttemptRef ref;
        private Task task;
        private Map<Role, Size> memory = Map.of();
        private Map<String, ShippedFile> files = Map.of();
        private String source = "";
        private @Nullable Workspace workspace;
        private List<String> wanted = List.of();
        private @Nullable Integer poolSize;
        private boolean adopted;
        private boolean mayBeCached;
        private @Nullable InSession session;
        private @Nullable String traceparent;
        private @Nullable Placement placement;
        private List<String> declared = List.of();
        private List<String> artifacts = List.of();
        private Inputs inputs = Inputs.NONE;

        private Builder(AttemptRef ref, Task task) {
            this.ref = ref;
            this.task = task;
        }

        public Builder task(Task task) {
            this.task = task;
            return this;
        }

        public Builder memory(Map<Role, Size> memory) {
            this.memory = memory;
            return this;
        }

        public Builder files(Map<String, ShippedFile> files) {
            this.files = files;
            return this;
        }

        public Builder source(String source) {
            this.source = source;
            return this;
        }

        public Builder workspace(@Nullable Workspace workspace) {
            this.workspace = workspace;
            return this;
        }

        public Builder wanted(List<String> wanted) {
            this.wanted = wanted;
            return this;
        }

        public Builder poolSize(@Nullable Integer poolSize) {
            this.poolSize = poolSize;
            return this;
        }

        public Builder adopted(boolean adopted) {
            this.adopted = adopted;
            return this;
        }

        public Builder mayBeCached(boolean mayBeCached) {
            this.mayBeCached = mayBeCached;
            return this;
        }

        public Builder session(@Nullable InSession session) {
            this.session = session;
            return this;
        }

        public Builder traceparent(@Nullable String traceparent) {
            this.traceparent = traceparent;
            return this;
        }

        public Builder placement(@Nullable Placement placement) {
            this.placement = placement;
            return this;
        }

        public Builder declared(List<String> declared) {
            this.declared = declared;
            return this;
        }

        public Builder artifacts(List<String> artifacts) {
            this.artifacts = artifacts;
            return this;
        }

        public Builder inputs(Inputs inputs) {
            this.inputs = inputs;
            return this;
        }

        public AttemptSpec build() {
            return new AttemptSpec(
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
                    declared,
                    artifacts,
                    inputs);
        }
    }

    /** The most bytes of {@code $STOKER_OUTPUT}. In a pod it is the termination message, unless it leaves with artifacts. */
    public int outputFileLimit() {
        return artifacts.isEmpty() ? Limits.OUTPUT_FILE_BYTES : Outputs.TEXT_BYTES;
    }
}
