package dev.stoker.activities.days;

import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunLabel;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.common.converter.DataConverterException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Records the ends that runs could not record themselves: those that were terminated or refused, or began before there was a calendar. */
public record ClosedRunImport(Function<String, Stream<WorkflowExecutionInfo>> visibility, Recorder recorder) {
    private static final String PIPELINES = "WorkflowType = '" + PipelineWorkflow.TYPE + "' AND ";
    private static final int MAX_REASON = 300;

    /** {@code since} is null for an installation's first look, which takes all that Temporal and the store know. */
    public void run(List<Deployment> deployments, @Nullable Instant since) {
        ScheduledIds ids = ScheduledIds.of(deployments);
        if (since == null && deployments.isEmpty()) {
            return;
        }
        PutOffFailures failures = new PutOffFailures();
        if (since == null) {
            new SavedRuns(recorder.calendar().store()).forEach(failures.around(run -> importSaved(run, ids)));
        }
        // A SQL database gives an open run a CloseTime in the year 9999, so the time alone would list every waiting
        // run.
        String closed = "ExecutionStatus != 'Running'" + (since == null ? "" : " AND CloseTime > '" + since + "'");
        Set<PipelineDay> withSuccess = new LinkedHashSet<>();
        visibility.apply(PIPELINES + closed).forEach(failures.around(info -> {
            Slot slot = slotOf(info, ids).orElse(null);
            if (slot != null) {
                importClosed(info, slot);
                if (hasSucceeded(info)) {
                    withSuccess.add(new PipelineDay(slot.pipeline(), slot.date()));
                }
            }
        }));
        withSuccess.forEach(failures.around(recorder::announceIfMissed));
        failures.throwFirst();
    }

    private static boolean hasSucceeded(WorkflowExecutionInfo info) {
        return info.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_COMPLETED;
    }

    private void importSaved(RunStatus run, ScheduledIds ids) {
        Slot slot = ids.slot(run.id()).orElse(null);
        if (slot != null
                && run.endedAt() != null
                && run.phase().ended()
                && run.date() == null
                && recorder.calendar().days().latest(slot).map(DayEntry::run).isEmpty()) {
            recorder.day(DayEntry.of(slot, stateOf(run.phase()), run.endedAt(), run.id(), reason(run)));
        }
    }

    private static DayState stateOf(Phase phase) {
        return switch (phase) {
            case Succeeded -> DayState.Succeeded;
            case Failed -> DayState.Failed;
            default -> DayState.Cancelled;
        };
    }

    /**
     * Without the slot's memo, a run counts only if a Schedule started it, or if it succeeded with no label. Only a version with
     * no calendar loads a run without one, and that version's reruns have nothing but their id to show for their slot.
     */
    private static Optional<Slot> slotOf(WorkflowExecutionInfo info, ScheduledIds ids) {
        try {
            Optional<Slot> known = Executions.memo(info, Slot.MEMO, Slot.class)
                    .filter(slot -> slot.pipeline() != null && slot.date() != null && slot.time() != null);
            boolean scheduled = info.getSearchAttributes().containsIndexedFields("TemporalScheduledById")
                    || (hasSucceeded(info) && !info.getMemo().containsFields(RunLabel.MEMO));
            return known.or(() -> scheduled ? ids.slot(info.getExecution().getWorkflowId()) : Optional.empty());
        } catch (DataConverterException e) {
            // Any client can start a workflow with any memo, and one such run must not stop the others from being
            // recorded.
            return Optional.empty();
        }
    }

    private void importClosed(WorkflowExecutionInfo info, Slot slot) {
        DayState state =
                switch (info.getStatus()) {
                    case WORKFLOW_EXECUTION_STATUS_COMPLETED -> DayState.Succeeded;
                    case WORKFLOW_EXECUTION_STATUS_FAILED, WORKFLOW_EXECUTION_STATUS_TIMED_OUT -> DayState.Failed;
                    case WORKFLOW_EXECUTION_STATUS_CANCELED, WORKFLOW_EXECUTION_STATUS_TERMINATED -> DayState.Cancelled;
                    default -> null;
                };
        if (state == null) {
            return;
        }
        Instant startedAt = Executions.time(info.getStartTime()).truncatedTo(ChronoUnit.MILLIS);
        Instant closedAt = Executions.time(info.getCloseTime()).truncatedTo(ChronoUnit.MILLIS);
        DayEntry last = recorder.calendar()
                .days()
                .latest(slot)
                .filter(entry -> entry.run() != null)
                .orElse(null);
        if (last != null
                && (last.at().isAfter(closedAt)
                        || last.state() == state
                        || (last.state().hasEnded() && !last.at().isBefore(startedAt)))) {
            return;
        }
        String id = info.getExecution().getWorkflowId();
        String reason = info.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_TERMINATED
                ? "it was terminated"
                : new SavedRuns(recorder.calendar().store())
                        .fetch(id)
                        .map(ClosedRunImport::reason)
                        .orElse(null);
        recorder.day(new DayEntry(
                slot,
                state,
                closedAt,
                id,
                last == null ? null : last.version(),
                reason,
                last == null ? List.of() : last.upstream()));
    }

    private static @Nullable String reason(RunStatus run) {
        return run.message() == null ? null : Texts.cut(run.message(), MAX_REASON);
    }
}
