package dev.stoker.activities.temporal;

import dev.stoker.activities.temporal.Slots.Slot;
import dev.stoker.workflows.state.AttemptRef;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Slots in a map, whose holders' runs are open and have a worker until a test says otherwise. */
final class MemorySlots implements Slots, RunLookup {
    final Map<String, Instant> closedRuns = new HashMap<>();
    final Set<String> runsWithoutWorker = new HashSet<>();

    /** Runs at the start of {@link #take}, to play what another thread or worker does meanwhile. */
    Runnable beforeTake = () -> {};

    int lookups;

    private final Map<String, Slot> held = new TreeMap<>();

    List<AttemptRef> holders() {
        return held.values().stream().map(Slot::holder).toList();
    }

    void hold(String id, AttemptRef holder) {
        held.put(id, new Slot(WorkflowExecution.newBuilder().setWorkflowId(id).build(), holder));
    }

    @Override
    public Optional<Slot> find(String id) {
        lookups++;
        return Optional.ofNullable(held.get(id));
    }

    @Override
    public Optional<Slot> take(String id, AttemptRef holder) {
        beforeTake.run();
        if (held.containsKey(id)) {
            return Optional.empty();
        }
        hold(id, holder);
        return Optional.of(held.get(id));
    }

    @Override
    public void free(Slot slot, String reason) {
        held.values().remove(slot);
    }

    /** Each run has a task queue named after it. */
    @Override
    public Optional<DescribeWorkflowExecutionResponse> describe(String id) {
        var run = DescribeWorkflowExecutionResponse.newBuilder();
        run.getExecutionConfigBuilder().getTaskQueueBuilder().setName(id);
        if (closedRuns.containsKey(id)) {
            run.getWorkflowExecutionInfoBuilder()
                    .getCloseTimeBuilder()
                    .setSeconds(closedRuns.get(id).getEpochSecond());
        }
        return Optional.of(run.build());
    }

    @Override
    public boolean mayBePolled(String queue) {
        return !runsWithoutWorker.contains(queue);
    }
}
