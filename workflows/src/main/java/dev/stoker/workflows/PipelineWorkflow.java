package dev.stoker.workflows;

import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.Receipt;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import io.temporal.common.converter.RawValue;
import io.temporal.workflow.QueryMethod;
import io.temporal.workflow.SignalMethod;
import io.temporal.workflow.UpdateMethod;
import io.temporal.workflow.UpdateValidatorMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.jspecify.annotations.Nullable;

/** A run, as Temporal's clients see it. Arguments are raw, so that a bad one gets a message and not a stuck task. */
@WorkflowInterface
public interface PipelineWorkflow {
    String TYPE = "Pipeline";
    String TASK_QUEUE = "stoker";
    /** The failure type of a run that was refused before anything started. */
    String INVALID = "InvalidDefinition";

    /** The name of both a signal and an update. */
    String APPROVE = "approve";

    /** The name of both a signal and an update. */
    String RERUN = "rerun";

    /** The name of both a signal and an update. */
    String MARK = "mark";

    /**
     * Runs a pipeline.
     *
     * @param definition YAML bytes, a JSON string that holds YAML, or a JSON object
     * @param options {@link RunOptions} as a JSON object
     * @param carried the state across continue-as-new; ignored from a client
     */
    @WorkflowMethod(name = TYPE)
    RunStatus run(@Nullable RawValue definition, @Nullable RawValue options, @Nullable RawValue carried);

    @QueryMethod(description = "The run and each of its steps")
    RunStatus status();

    @SignalMethod(
            description = "Runs again all that failed, or with {\"step\": \"name\"} that step and what follows it")
    void rerun(@Nullable RawValue request, @Nullable RawValue requestId);

    /**
     * Does what the signal does, but fails with one of the types of {@link RequestRefused} if the run cannot take it.
     *
     * @param request a {@link Rerun}, or a step's name
     * @param requestId an optional {@link RequestId}
     */
    @UpdateMethod(name = RERUN, description = "As the signal, but a refusal reaches the caller")
    Receipt rerunUpdate(@Nullable RawValue request, @Nullable RawValue requestId);

    @UpdateValidatorMethod(updateName = RERUN)
    void validateRerun(@Nullable RawValue request, @Nullable RawValue requestId);

    @SignalMethod(description = "Settles a step by hand: step and phase, and optionally outputs, comment and by")
    void mark(@Nullable RawValue mark, @Nullable RawValue requestId);

    /** Takes a {@link Mark}, and is otherwise like {@link #rerunUpdate}. */
    @UpdateMethod(name = MARK, description = "As the signal, but a refusal reaches the caller")
    Receipt markUpdate(@Nullable RawValue mark, @Nullable RawValue requestId);

    @UpdateValidatorMethod(updateName = MARK)
    void validateMark(@Nullable RawValue mark, @Nullable RawValue requestId);

    @SignalMethod(description = "Starts no more attempts; those under way go on")
    void pause();

    @SignalMethod(description = "Ends a pause")
    void resume();

    @SignalMethod(description = "Answers an approval step: {\"step\": \"name\"}, and optionally reject, by and comment")
    void approve(@Nullable RawValue decision, @Nullable RawValue requestId);

    /**
     * Answers a step that is waiting, or fails with one of the types of {@link RequestRefused}. Unlike the signal, it
     * cannot answer a step in advance.
     *
     * @param decision a {@link Decision}, or a step's name
     * @param requestId an optional {@link RequestId}
     */
    @UpdateMethod(
            name = APPROVE,
            description = "Answers an approval step that is waiting; a refusal reaches the caller")
    Receipt approveUpdate(@Nullable RawValue decision, @Nullable RawValue requestId);

    @UpdateValidatorMethod(updateName = APPROVE)
    void validateApprove(@Nullable RawValue decision, @Nullable RawValue requestId);

    @SignalMethod(description = "Sent by Stoker's workers")
    void progress(@Nullable RawValue progress);

    @SignalMethod(
            name = CalendarActivities.WAKE,
            description = "Looks again at a wait step, or with no argument at all of them")
    void wake(@Nullable RawValue step);
}
