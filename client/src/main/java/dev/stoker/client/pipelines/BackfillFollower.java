package dev.stoker.client.pipelines;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.days.RunEnds;
import dev.stoker.activities.executions.Executions;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.Polling;
import dev.stoker.workflows.backfill.BackfillBoard;
import dev.stoker.workflows.backfill.BackfillProgress;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Watches some of a pipeline's backfills to their end. It keeps to their own workflow, since a later request can start another. */
public final class BackfillFollower {
    private static final Duration WORKER_PATIENCE = Duration.ofSeconds(5);

    private final Backend backend;
    private final RunEnds ends;
    private final Map<String, BackfillProgress> requests = new LinkedHashMap<>();
    private final Instant began;
    private WorkflowExecution execution;
    private @Nullable String lastNotice;

    BackfillFollower(
            Backend backend, WorkflowClient client, WorkflowExecution execution, List<BackfillProgress> watched) {
        this.backend = backend;
        this.ends = new RunEnds(new Executions(client));
        this.execution = execution;
        this.began = backend.clock().instant();
        watched.forEach(request -> requests.put(request.id(), request));
    }

    /** Gives {@code changes} the sum of the requests whenever that changes. Returns the last, or nothing if {@code stop} completes first. */
    public Optional<BackfillProgress> follow(
            Consumer<BackfillProgress> changes, Consumer<String> notices, CompletableFuture<?> stop) {
        AtomicReference<@Nullable BackfillProgress> shown = new AtomicReference<>();
        return ClientErrors.call(() -> new Polling(backend, notices)
                .until(
                        () -> {
                            read(notices);
                            BackfillProgress sum = requests.values().stream()
                                    .reduce(BackfillProgress::plus)
                                    .orElseThrow();
                            if (!sum.equals(shown.getAndSet(sum))) {
                                changes.accept(sum);
                            }
                            return Optional.of(sum).filter(BackfillProgress::ended);
                        },
                        stop));
    }

    private void read(Consumer<String> notices) {
        DescribeWorkflowExecutionResponse described = ends.executions().describe(execution);
        WorkflowExecutionInfo info = described.getWorkflowExecutionInfo();
        BackfillBoard board = BackfillRequests.board(info);
        requests.replaceAll((id, last) -> board.find(id).orElse(last));
        if (info.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW) {
            String next = ends.lastEvent(execution)
                    .getWorkflowExecutionContinuedAsNewEventAttributes()
                    .getNewExecutionRunId();
            execution = execution.toBuilder().setRunId(next).build();
        } else if (!Executions.isOpen(info)) {
            String why = requireNonNullElse(ends.failure(info), "its workflow has ended, and no longer knows of it");
            requests.replaceAll((id, last) -> last.ended() ? last : last.stoppedBy(why));
        } else {
            holdUp(described, board).filter(why -> !why.equals(lastNotice)).ifPresent(why -> {
                lastNotice = why;
                notices.accept(why);
            });
        }
    }

    private Optional<String> holdUp(DescribeWorkflowExecutionResponse described, BackfillBoard board) {
        boolean isUnseen =
                requests.keySet().stream().anyMatch(id -> board.find(id).isEmpty());
        if (isUnseen && began.plus(WORKER_PATIENCE).isBefore(backend.clock().instant())) {
            return Optional.of("No worker has taken it up yet.");
        }
        return described.getPendingActivitiesList().stream()
                .filter(call -> call.hasLastFailure())
                .map(call -> "It is held up, and tries again: "
                        + call.getLastFailure().getMessage())
                .findFirst();
    }
}
