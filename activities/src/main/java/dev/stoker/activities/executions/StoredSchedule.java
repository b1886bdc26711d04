package dev.stoker.activities.executions;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.VersionHash;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import io.temporal.api.schedule.v1.ScheduleState;
import io.temporal.api.workflow.v1.NewWorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeScheduleResponse;
import io.temporal.common.converter.DataConverterException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A Schedule as Temporal describes it. Its action is decoded only on demand, so that a broken one can still be removed. */
public record StoredSchedule(String name, DescribeScheduleResponse described) {
    /** The memo of the Schedule's action that holds its {@link Deployment.Release}. */
    public static final String RELEASE_MEMO = "stokerDeploy";

    private static final String PAUSED = "paused";

    /** False for another application's Schedule. */
    public boolean isPipeline() {
        return action().getWorkflowType().getName().equals(PipelineWorkflow.TYPE);
    }

    public WorkflowInput input() {
        return WorkflowInput.of(Optional.of(action().getInput()));
    }

    /** Throws {@link Refused} if the action holds no pipeline. */
    public Versions.Content content() {
        WorkflowInput input = input();
        if (Payloads.bytes(input.definition()).isEmpty()) {
            throw new Refused("the schedule " + Texts.quote(name) + " holds no definition; deploy it again");
        }
        return new Versions.Content(input.text(), input.options());
    }

    public String version() {
        Versions.Content content = content();
        return VersionHash.of(content.text(), content.options());
    }

    /** Empty for a Schedule that an earlier release wrote, or that was edited in Temporal since. */
    public Optional<Deployment.Release> release() {
        return memo().filter(release -> version().equals(release.version()));
    }

    /** The deploy that wrote it, as far as that is known. Its time is Temporal's, since the clocks of those who deploy need not agree. */
    public Deployment.Release deploy() {
        Optional<Deployment.Release> release = release();
        return new Deployment.Release(
                version(),
                writtenAt(),
                release.map(Deployment.Release::by).orElse(null),
                release.map(Deployment.Release::commit).orElse(null));
    }

    public boolean wasWrittenBy(Deployment.Release release) {
        return memo().filter(release::equals).isPresent();
    }

    private Optional<Deployment.Release> memo() {
        try {
            return Optional.ofNullable(action().getMemo().getFieldsMap().get(RELEASE_MEMO))
                    .map(memo ->
                            Payloads.converter().fromPayload(memo, Deployment.Release.class, Deployment.Release.class));
        } catch (DataConverterException e) {
            return Optional.empty();
        }
    }

    public String taskQueue() {
        return action().getTaskQueue().getName();
    }

    public boolean isPaused() {
        return state().getPaused();
    }

    /** The note of a pause that an operator made. One that the definition asks for has none. */
    public Optional<String> operatorsNote() {
        return Optional.of(state().getNotes()).filter(note -> isPaused() && !note.isEmpty());
    }

    /** Why it is paused, as in "paused by ann", or null if it is not. */
    public @Nullable String pause() {
        if (!isPaused()) {
            return null;
        }
        return operatorsNote()
                .map(note -> Texts.cut(note.startsWith(PAUSED) ? note : PAUSED + ": " + note, 200))
                .orElse(PAUSED + " by its definition");
    }

    public Instant createdAt() {
        return Executions.time(described.getInfo().getCreateTime()).truncatedTo(ChronoUnit.MILLIS);
    }

    /** When it was last written. Temporal does not count a pause as that. */
    public Instant writtenAt() {
        return Comparators.max(
                createdAt(),
                Executions.time(described.getInfo().getUpdateTime()).truncatedTo(ChronoUnit.MILLIS));
    }

    /** Its next time, paused or not. */
    public @Nullable Instant next() {
        return described.getInfo().getFutureActionTimesList().stream()
                .findFirst()
                .map(Executions::time)
                .orElse(null);
    }

    private ScheduleState state() {
        return described.getSchedule().getState();
    }

    private NewWorkflowExecutionInfo action() {
        return described.getSchedule().getAction().getStartWorkflow();
    }
}
