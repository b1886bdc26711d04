package dev.stoker.workflows.repair;

import dev.stoker.workflows.PatientCalls;
import dev.stoker.workflows.WorkflowFailures;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.state.Slot;
import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the whole chain before it reruns anything, so that a run with two paths to it waits for both. */
public final class RepairRun implements RepairWorkflow {
    private static final int BATCH = 20;
    private static final long MIN_PAUSE_MILLIS = 300;
    private static final long MAX_PAUSE_MILLIS = 15_000;

    /** The roots start before this workflow does, and may have emitted their events by then. */
    private static final Duration HEAD_START = Duration.ofMinutes(10);

    private final RepairActivities activities = PatientCalls.stub(RepairActivities.class);
    private final RepairChain chain = new RepairChain();

    @Override
    public RepairProgress run(RepairOrder order, @Nullable Carried carried) {
        Instant began = carried == null ? now().minus(HEAD_START) : carried.began();
        if (carried == null) {
            order.roots()
                    .forEach(slot ->
                            chain.put(new RepairLink(slot, List.of(), RepairLink.State.Running, true, null, null)));
            extend(order.roots(), began);
        } else {
            chain.restore(carried.progress());
        }
        long changedAt = Workflow.currentTimeMillis();
        while (!chain.hasEnded()) {
            RepairProgress before = chain.progress();
            // What a run triggers by the values of its events is known only once it has succeeded.
            extend(takeTurns(order), began);
            if (!chain.progress().equals(before)) {
                changedAt = Workflow.currentTimeMillis();
            } else {
                long quiet = Workflow.currentTimeMillis() - changedAt;
                Workflow.sleep(Math.max(MIN_PAUSE_MILLIS, Math.min(quiet / 10, MAX_PAUSE_MILLIS)));
            }
            if (PatientCalls.historyIsLong()) {
                Workflow.continueAsNew(order, new Carried(chain.progress(), began));
            }
        }
        return chain.progress();
    }

    @Override
    public RepairProgress progress() {
        return chain.progress();
    }

    private void extend(List<Slot> from, Instant since) {
        Deque<Slot> next = new ArrayDeque<>(from);
        while (!next.isEmpty()) {
            List<Slot> batch = new ArrayList<>();
            while (!next.isEmpty() && batch.size() < BATCH) {
                batch.add(next.remove());
            }
            try {
                for (RepairActivities.Edge edge : activities.dependents(batch, since)) {
                    if (chain.add(edge)) {
                        next.add(edge.to());
                    }
                }
            } catch (ActivityFailure e) {
                chain.cutShort("what depends on " + batch.get(0).runId() + " is not known: " + refusal(e));
            }
        }
    }

    /** Returns the slots that have just succeeded. */
    private List<Slot> takeTurns(RepairOrder order) {
        List<RepairActivities.Turn> turns = chain.turns();
        List<Slot> succeeded = new ArrayList<>();
        for (RepairActivities.Finding finding :
                turns.isEmpty() ? List.<RepairActivities.Finding>of() : activities.look(turns)) {
            RepairLink link = finding.link();
            chain.put(finding.rerun() == null ? link : rerun(link, finding.rerun(), order.latest()));
            if (link.state() == RepairLink.State.Succeeded) {
                succeeded.add(link.slot());
            }
        }
        return succeeded;
    }

    private RepairLink rerun(RepairLink link, Rerun rerun, boolean latest) {
        try {
            activities.rerun(
                    link.slot(),
                    rerun,
                    latest,
                    new RequestId("repair-" + Workflow.getInfo().getRunId()),
                    now());
            return link.asRerun();
        } catch (ActivityFailure e) {
            return link.as(RepairLink.State.Failed, "it could not be rerun: " + refusal(e));
        }
    }

    /** Throws the failure if it only means that this workflow was cancelled. */
    private static String refusal(ActivityFailure failure) {
        if (failure.getCause() instanceof CanceledFailure cancelled) {
            throw cancelled;
        }
        return WorkflowFailures.reason(failure);
    }

    private static Instant now() {
        return Instant.ofEpochMilli(Workflow.currentTimeMillis());
    }
}
