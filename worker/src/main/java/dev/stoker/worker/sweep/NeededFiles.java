package dev.stoker.worker.sweep;

import com.google.protobuf.ByteString;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.schedule.v1.ScheduleListEntry;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesResponse;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Asks Temporal which shipped files its deployed pipelines and open runs need. */
final class NeededFiles {
    private static final String OPEN = "WorkflowType = '" + PipelineWorkflow.TYPE + "' AND ExecutionStatus = 'Running'";

    private final Executions executions;
    /** Kept from one call to the next, since an execution's files never change and its input can be 2 MB. */
    private Map<WorkflowExecution, Set<String>> ofOpenRuns = Map.of();

    NeededFiles(Executions executions) {
        this.executions = executions;
    }

    /** Their hashes. Throws unless every one is known. */
    Set<String> hashes() {
        Set<String> hashes = ofSchedules();
        Map<WorkflowExecution, Set<String>> open = new HashMap<>();
        for (WorkflowExecution run :
                executions.list(OPEN).map(WorkflowExecutionInfo::getExecution).toList()) {
            Set<String> known = ofOpenRuns.get(run);
            open.put(run, known != null ? known : ofRun(run));
        }
        ofOpenRuns = open;
        open.values().forEach(hashes::addAll);
        return hashes;
    }

    private Set<String> ofSchedules() {
        Set<String> hashes = new HashSet<>();
        ByteString next = ByteString.EMPTY;
        do {
            ListSchedulesResponse page = executions
                    .service()
                    .listSchedules(ListSchedulesRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setNextPageToken(next)
                            .build());
            for (ScheduleListEntry schedule : page.getSchedulesList()) {
                // Temporal lists a new schedule with no workflow type at first, so such an entry may be a pipeline.
                String type = schedule.getInfo().getWorkflowType().getName();
                if (type.isEmpty() || type.equals(PipelineWorkflow.TYPE)) {
                    hashes.addAll(ofSchedule(schedule.getScheduleId()));
                }
            }
            next = page.getNextPageToken();
        } while (!next.isEmpty());
        return hashes;
    }

    private Set<String> ofSchedule(String id) {
        var start = executions
                .service()
                .describeSchedule(DescribeScheduleRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setScheduleId(id)
                        .build())
                .getSchedule()
                .getAction()
                .getStartWorkflow();
        return start.getWorkflowType().getName().equals(PipelineWorkflow.TYPE)
                ? of(WorkflowInput.of(Optional.of(start.getInput())).options())
                : Set.of();
    }

    /** A continued run's input holds its state, and a new run's holds its files. A rerun's has neither, so it is replayed. */
    private Set<String> ofRun(WorkflowExecution run) {
        var arguments = Optional.of(executions
                .service()
                .getWorkflowExecutionHistory(GetWorkflowExecutionHistoryRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setExecution(run)
                        .setMaximumPageSize(1)
                        .build())
                .getHistory()
                .getEvents(0)
                .getWorkflowExecutionStartedEventAttributes()
                .getInput());
        RunState state = Payloads.converter().fromPayloads(2, arguments, RunState.class, RunState.class);
        if (state == null) {
            WorkflowInput input = WorkflowInput.of(arguments);
            if (Payloads.bytes(input.definition()).isPresent()) {
                return of(input.options());
            }
            state = new HistoryReplay(executions.client())
                    .state(run.getWorkflowId(), run.getRunId())
                    .orElseThrow(
                            () -> new Unavailable("the run " + Texts.quote(run.getWorkflowId()) + " has not loaded"));
        }
        return Set.copyOf(state.setup.definition().files().values());
    }

    private static Set<String> of(RunOptions options) {
        Set<String> hashes = new HashSet<>(options.large().values());
        options.files().values().forEach(content -> hashes.add(Texts.hash(content)));
        return hashes;
    }
}
