package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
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
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the holder of a slot that an attempt waits for, and frees the slot if the holder is done but cannot release it. */
final class SlotHolders {
    private static final Logger LOG = LoggerFactory.getLogger(SlotHolders.class);

    /** A slot does not name its holder's job on a service, so the sweeper gets this long to stop that job first. */
    private static final Duration CLOSED_RUN_GRACE = Duration.ofSeconds(15);

    /** A worker that is only cut off from Temporal stops its local steps a minute after it learns that it has lost them. */
    private static final Duration LOCAL_STEP_GRACE = Duration.ofSeconds(90);

    record Holder(AttemptRef attempt, boolean hasWorker) {
        String description() {
            return "step " + attempt.step() + " of the run " + attempt.run().id()
                    + (hasWorker ? "" : " (which has no worker)");
        }
    }

    private final Slots slots;
    private final RunLookup runs;
    private final Runners runners;
    private final TimeSource time;
    private final ScheduledExecutorService thread;

    /** Slots of closed runs, whose holders are being stopped. */
    private final Set<Slot> evicting = ConcurrentHashMap.newKeySet();

    SlotHolders(Slots slots, RunLookup runs, Runners runners, TimeSource time, ScheduledExecutorService thread) {
        this.slots = slots;
        this.runs = runs;
        this.runners = runners;
        this.time = time;
        this.thread = thread;
    }

    /** Empty if the slot is free. */
    Optional<Holder> of(String id) {
        return slots.find(id).flatMap(this::reconcile);
    }

    private Optional<Holder> reconcile(Slot slot) {
        AttemptRef attempt = slot.holder();
        Instant now = time.now();
        Optional<DescribeWorkflowExecutionResponse> run =
                runs.describe(attempt.run().id());
        Optional<Instant> closedAt = Executions.closedAt(attempt.run(), run);
        if (closedAt.isPresent()) {
            if (closedAt.get().plus(CLOSED_RUN_GRACE).isBefore(now)) {
                evict(slot);
            }
            return Optional.of(new Holder(attempt, true));
        }
        WorkerLiveness liveness = new WorkerLiveness(run.orElseThrow(), now);
        boolean hasWorker = !liveness.hasNoWorker(runs::mayBePolled);
        if (!hasWorker && hasEnded(attempt, liveness)) {
            slots.free(slot, "its holder has ended, and has no worker");
            return Optional.empty();
        }
        return Optional.of(new Holder(attempt, hasWorker));
    }

    /** A local step ends with its worker, while a pod runs on and keeps its slot. */
    private boolean hasEnded(AttemptRef attempt, WorkerLiveness liveness) {
        if (attempt.run().on().equals(RunOptions.LOCAL)) {
            return WorkerLiveness.isOrphaned(liveness.queue()) || liveness.hasWaited(LOCAL_STEP_GRACE);
        }
        try {
            return runners.named(attempt.run().on()).hasEnded(attempt);
        } catch (RuntimeException e) {
            LOG.debug("cannot tell whether {} has ended: {}", attempt.name(), Failures.reason(e));
            return false;
        }
    }

    /** The slot is freed only after the removal, because a pod keeps running during its grace period. */
    private void evict(Slot slot) {
        if (!evicting.add(slot)) {
            return;
        }
        CompletableFuture<Void> removed = CompletableFuture.completedFuture(slot.holder())
                .thenCompose(holder -> runners.named(holder.run().on()).remove(Removal.of(holder)));
        Threads.whenDone(
                removed, (done, failure) -> Threads.later(thread, Duration.ZERO, () -> afterRemoval(slot, failure)));
    }

    private void afterRemoval(Slot slot, @Nullable Throwable failure) {
        evicting.remove(slot);
        boolean worthRetrying = failure != null && !(failure instanceof Refused) && !Failures.isBug(failure);
        if (!worthRetrying) {
            slots.free(slot, "its holder's run has closed");
        }
    }
}
