package dev.stoker.worker.sweep;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.executions.ScheduleReader;
import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Finds the shipped files that deployed pipelines, their kept versions and open runs need. */
final class NeededFiles {
    private static final String OPEN = "WorkflowType = '" + PipelineWorkflow.TYPE + "' AND ExecutionStatus = 'Running'";

    private final Executions executions;
    private final Versions versions;
    /** Kept from one call to the next, since an execution's files never change and its input can be 2 MB. */
    private Map<WorkflowExecution, Set<String>> ofOpenRuns = Map.of();

    NeededFiles(Executions executions, Versions versions) {
        this.versions = versions;
        this.executions = executions;
    }

    /** Their hashes. Throws unless every one is known. */
    Set<String> hashes() {
        Set<String> hashes = ofSchedules();
        hashes.addAll(versions.largeFiles());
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
        new ScheduleReader(executions)
                .pipelines()
                .forEach(schedule -> hashes.addAll(of(schedule.input().options())));
        return hashes;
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
