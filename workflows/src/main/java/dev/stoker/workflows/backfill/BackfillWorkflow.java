package dev.stoker.workflows.backfill;

import dev.stoker.workflows.CalendarActivities;
import io.temporal.workflow.SignalMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import java.util.List;

/** One pipeline's backfills, which it takes one after another. A request starts it, and it ends when none is left. */
@WorkflowInterface
public interface BackfillWorkflow {
    String TYPE = "Backfill";
    String REQUEST = "request";
    String CANCEL = "cancel";
    String DROP = "drop";

    static String idOf(String pipeline) {
        return "stoker-backfill/" + pipeline;
    }

    /** {@code carried} is the state across continue-as-new, and empty from a client. */
    @WorkflowMethod(name = TYPE)
    void run(String pipeline, List<BackfillJob> carried);

    @SignalMethod(name = REQUEST, description = "Queues a range of times")
    void request(BackfillOrder order);

    @SignalMethod(name = CANCEL, description = "Empties the queue, and cancels the runs that it has open")
    void cancel();

    @SignalMethod(name = DROP, description = "Empties the queue of a pipeline that is undeployed; open runs go on")
    void drop();

    @SignalMethod(name = CalendarActivities.WAKE, description = "Looks again at the runs that it has open")
    void wake();
}
