package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.temporal.Slots.Slot;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.Removal;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import org.slf4j.LoggerFactory;

/** Looks at who holds a slot that is waited for, and frees it if the holder has no use for it and cannot say so. */
final class SlotHolders {
    /** Time for the sweeper to stop a terminated holder's job on a service, which its slot does not name. */
    private static final Duration STALE = Duration.ofSeconds(15);

    /** A worker that is only cut off from Temporal stops its local steps a minute after it learns that it has lost them. */
    private static final Duration LOCAL_STEPS_END = Duration.ofSeconds(90);

    /** {@code deserted} is whether its run has no worker. */
    record Holder(AttemptRef attempt, boolean deserted) {
        String shown() {
            return "step " + attempt.step() + " of the run " + attempt.run().id()
                    + (deserted ? " (which has no worker)" : "");
        }
    }

    private final Executions executions;
    private final Slots slots;
    private final Runners runners;
    private final ScheduledExecutorService thread;
    /** Slots of closed runs, whose holders are being stopped. */
    private final Set<Slot> clearing = ConcurrentHashMap.newKeySet();

    SlotHolders(Executions executions, Runners runners, ScheduledExecutorService thread) {
        this.executions = executions;
        this.slots = new Slots(executions);
        this.runners = runners;
        this.thread = thread;
    }

    /** Empty if the slot is free. */
    Optional<Holder> of(String id) {
        return slots.find(id).flatMap(this::examine);
    }

    private Optional<Holder> examine(Slot slot) {
        AttemptRef attempt = slot.holder();
        Instant now = Instant.now();
        Optional<DescribeWorkflowExecutionResponse> run =
                executions.describe(attempt.run().id());
        Optional<Instant> closedAt = Executions.closedAt(attempt.run(), run);
        if (closedAt.isPresent()) {
            if (closedAt.get().plus(STALE).isBefore(now)) {
                clear(slot);
            }
            return Optional.of(new Holder(attempt, false));
        }
        WorkerLiveness desertion = new WorkerLiveness(run.orElseThrow(), now);
        boolean deserted = desertion.hasNoWorker(queue -> WorkerLiveness.mayBePolled(executions, queue));
        if (deserted && hasEnded(attempt, desertion)) {
            slots.free(slot, "its holder has ended, and has no worker");
            return Optional.empty();
        }
        return Optional.of(new Holder(attempt, deserted));
    }

    /** A local step ends with its worker, while a pod runs on and keeps its slot. */
    private boolean hasEnded(AttemptRef attempt, WorkerLiveness desertion) {
        if (attempt.run().on().equals(RunOptions.LOCAL)) {
            return WorkerLiveness.isOrphaned(desertion.queue()) || desertion.hasWaited(LOCAL_STEPS_END);
        }
        try {
            return runners.named(attempt.run().on()).hasEnded(attempt);
        } catch (RuntimeException e) {
            LoggerFactory.getLogger(SlotHolders.class)
                    .debug("cannot tell whether {} has ended: {}", attempt.name(), Failures.reason(e));
            return false;
        }
    }

    /** A pod has its grace period to end in, and the slot is its own until then. */
    private void clear(Slot slot) {
        if (clearing.add(slot)) {
            Threads.whenDone(
                    CompletableFuture.completedFuture(slot.holder())
                            .thenCompose(
                                    holder -> runners.named(holder.run().on()).remove(Removal.of(holder))),
                    (done, failure) -> Threads.later(thread, Duration.ZERO, () -> {
                        clearing.remove(slot);
                        if (failure == null || failure instanceof Refused || Failures.isBug(failure)) {
                            slots.free(slot, "its holder's run has closed");
                        }
                    }));
        }
    }
}
