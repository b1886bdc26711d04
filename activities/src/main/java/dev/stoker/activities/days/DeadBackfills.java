package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.OpenBackfill;
import dev.stoker.activities.executions.Executions;
import dev.stoker.workflows.backfill.BackfillBoard;
import dev.stoker.workflows.backfill.BackfillWorkflow;
import io.temporal.client.WorkflowClient;

/** Removes the records of backfills whose workflow was terminated, which would show their times as queued for good. */
public record DeadBackfills(WorkflowClient client, CalendarStore calendar, String installation) implements Runnable {
    @Override
    public void run() {
        for (OpenBackfill backfill : calendar.backfills().all()) {
            if (isOurs(backfill) && !isOpen(backfill)) {
                calendar.backfills().remove(backfill);
            }
        }
    }

    /** Another Temporal server can share the store. */
    private boolean isOurs(OpenBackfill backfill) {
        return calendar.deployments()
                .current(backfill.pipeline())
                .map(deployed -> deployed.installation().equals(installation))
                .orElse(true);
    }

    private boolean isOpen(OpenBackfill backfill) {
        return new RunEnds(new Executions(client))
                .find(BackfillWorkflow.idOf(backfill.pipeline()))
                .filter(Executions::isOpen)
                .flatMap(queue -> Executions.memo(queue, BackfillBoard.MEMO, BackfillBoard.class))
                .flatMap(board -> board.find(backfill.id()))
                .filter(request -> !request.ended())
                .isPresent();
    }
}
