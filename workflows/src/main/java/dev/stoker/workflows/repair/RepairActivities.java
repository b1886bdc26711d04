package dev.stoker.workflows.repair;

import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import io.temporal.activity.ActivityInterface;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a repair does outside its workflow. Each may run twice. */
@ActivityInterface(namePrefix = "Repair")
public interface RepairActivities {
    record Edge(PipelineDay from, Slot to) {}

    /**
     * A link whose turn has come.
     *
     * @param readyAt when the last link before it succeeded
     * @param lacking a day before it that was skipped, and that it may therefore wait for in vain
     */
    record Turn(RepairLink link, Instant readyAt, @Nullable PipelineDay lacking) {}

    /** {@code rerun} is what the link's run needs, if anything. */
    record Finding(RepairLink link, @Nullable Rerun rerun) {}

    /** The slots that depend directly on these. Events count from {@code since}. */
    List<Edge> dependents(List<Slot> slots, Instant since);

    /** Gives a finding for each turn, in their order, and changes nothing. */
    List<Finding> look(List<Turn> turns);

    /** Does nothing if the slot has been rerun for this request, which was made at {@code askedAt}. */
    void rerun(Slot slot, Rerun rerun, boolean latest, RequestId request, Instant askedAt);
}
