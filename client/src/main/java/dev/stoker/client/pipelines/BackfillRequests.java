package dev.stoker.client.pipelines;

import dev.stoker.activities.days.RunEnds;
import dev.stoker.activities.executions.Executions;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.backfill.BackfillBoard;
import dev.stoker.workflows.backfill.BackfillOrder;
import dev.stoker.workflows.backfill.BackfillProgress;
import dev.stoker.workflows.backfill.BackfillWorkflow;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.history.v1.WorkflowExecutionSignaledEventAttributes;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowNotFoundException;
import io.temporal.client.WorkflowOptions;
import io.temporal.common.converter.DataConverterException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads and signals the workflow that holds one pipeline's backfills. None of it needs a worker. */
final class BackfillRequests {
    private final WorkflowClient client;
    private final RunEnds executions;
    private final String pipeline;
    private final String workflowId;

    BackfillRequests(WorkflowClient client, String pipeline) {
        this.client = client;
        this.executions = new RunEnds(new Executions(client));
        this.pipeline = pipeline;
        this.workflowId = BackfillWorkflow.idOf(pipeline);
    }

    void add(BackfillOrder order, String taskQueue) {
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId(workflowId)
                .setTaskQueue(taskQueue)
                .build();
        client.newUntypedWorkflowStub(BackfillWorkflow.TYPE, options)
                .signalWithStart(BackfillWorkflow.REQUEST, new Object[] {order}, new Object[] {pipeline, List.of()});
    }

    Optional<WorkflowExecutionInfo> latest() {
        return executions.find(workflowId);
    }

    static BackfillBoard board(WorkflowExecutionInfo info) {
        return Executions.memo(info, BackfillBoard.MEMO, BackfillBoard.class).orElse(BackfillBoard.EMPTY);
    }

    /** The requests that are open, with those that no worker has taken up yet. */
    List<BackfillProgress> open() {
        WorkflowExecutionInfo info = latest().filter(Executions::isOpen).orElse(null);
        if (info == null) {
            return List.of();
        }
        BackfillBoard board = board(info);
        Map<String, BackfillProgress> open = new LinkedHashMap<>();
        board.requests().forEach(request -> open.put(request.id(), request));
        // The history also has requests that ended so long ago that the board has forgotten them.
        Map<String, BackfillProgress> unseen = new LinkedHashMap<>();
        client.streamHistory(workflowId, info.getExecution().getRunId())
                .map(HistoryEvent::getWorkflowExecutionSignaledEventAttributes)
                .forEach(signal -> {
                    if (signal.getSignalName().equals(BackfillWorkflow.REQUEST)) {
                        order(signal).ifPresent(order -> {
                            if (open.containsKey(order.id())) {
                                unseen.clear();
                            } else {
                                unseen.put(order.id(), BackfillProgress.of(order.id(), order.times()));
                            }
                        });
                    } else if (Set.of(BackfillWorkflow.CANCEL, BackfillWorkflow.DROP)
                            .contains(signal.getSignalName())) {
                        unseen.clear();
                    }
                });
        open.putAll(unseen);
        return open.values().stream().filter(request -> !request.ended()).toList();
    }

    private static Optional<BackfillOrder> order(WorkflowExecutionSignaledEventAttributes signal) {
        try {
            return Optional.ofNullable(Payloads.converter()
                            .fromPayloads(0, Optional.of(signal.getInput()), BackfillOrder.class, BackfillOrder.class))
                    .filter(order -> order.id() != null);
        } catch (DataConverterException e) {
            // The workflow ignores it too.
            return Optional.empty();
        }
    }

    /** Sends {@code cancel} or {@code drop}, and returns the requests as they stood before. */
    List<BackfillProgress> stop(String signal) {
        List<BackfillProgress> open = open();
        try {
            // A request that came during a workflow task is in neither the memo nor the history until that task ends.
            if (!open.isEmpty() || latest().filter(Executions::isOpen).isPresent()) {
                client.newUntypedWorkflowStub(workflowId).signal(signal);
            }
            return open;
        } catch (WorkflowNotFoundException e) {
            return List.of();
        }
    }
}
