package dev.stoker.activities.temporal;

import dev.stoker.workflows.state.AttemptRef;
import io.temporal.api.common.v1.WorkflowExecution;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The slots of pools, which all workers share. Each has at most one holder. */
interface Slots {
    /** A slot that is held. The execution tells this holding from a later one of the same slot. */
    record Slot(WorkflowExecution execution, AttemptRef holder) {}

    static List<String> ids(String pool, int size) {
        return IntStream.range(0, size)
                .mapToObj(number -> "stoker-pool/" + pool + "/" + number)
                .toList();
    }

    /** Empty if the slot is free. */
    Optional<Slot> find(String id);

    /** Empty if another attempt took the slot first. */
    Optional<Slot> take(String id, AttemptRef holder);

    /** Does nothing if the slot has been freed since, even if another attempt holds it now. */
    void free(Slot slot, String reason);
}
