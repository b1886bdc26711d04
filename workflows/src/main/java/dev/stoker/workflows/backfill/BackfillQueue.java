package dev.stoker.workflows.backfill;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.stoker.workflows.PatientCalls;
import dev.stoker.workflows.WorkflowFailures;
import dev.stoker.workflows.state.Slot;
import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.ContinueAsNewOptions;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Carries out one pipeline's requests in order. Signals only queue work, so that nothing changes under an activity's call. */
public final class BackfillQueue implements BackfillWorkflow {
    private static final int BATCH = 100;

    /** How many requests are remembered after their end, for those who watch them. */
    private static final int MAX_ENDED = 20;

    /** A run closes a moment after the wake that tells of its end. */
    private static final Duration AFTER_WAKE = Duration.ofMillis(200);

    /** A run that is refused or terminated sends no wake. */
    private static final Duration AFTER_START = Duration.ofSeconds(2);

    private static final Duration MAX_PAUSE = Duration.ofSeconds(30);

    private final BackfillActivities activities = PatientCalls.stub(BackfillActivities.class);
    private final Deque<Runnable> inbox = new ArrayDeque<>();
    private final List<BackfillJob> jobs = new ArrayList<>();
    private String pipeline = "";
    private BackfillBoard published = BackfillBoard.EMPTY;
    private Duration pause = AFTER_WAKE;
    private boolean woken;

    @Override
    public void run(String name, List<BackfillJob> carried) {
        pipeline = name;
        jobs.addAll(carried);
        // Temporal's own cancel does what the signal does, and the activities must still run after it.
        CancellationScope.current().getCancellationRequest().thenApply(reason -> inbox.add(this::cancelAll));
        Workflow.newDetachedCancellationScope(this::work).run();
        if (current().isPresent()) {
            Workflow.continueAsNew(
                    ContinueAsNewOptions.newBuilder()
                            .setMemo(Map.of(BackfillBoard.MEMO, published))
                            .build(),
                    pipeline,
                    jobs);
        }
    }

    @Override
    public void request(BackfillOrder order) {
        // Any client can send a signal, and one that threw would hold up the queue for good.
        if (order != null && order.id() != null && order.first() != null && order.last() != null) {
            inbox.add(() -> accept(order));
        }
    }

    @Override
    public void cancel() {
        inbox.add(this::cancelAll);
    }

    @Override
    public void drop() {
        inbox.add(() -> open().forEach(job -> {
            job.stop("its pipeline was undeployed");
            close(job);
        }));
    }

    @Override
    public void wake() {
        woken = true;
    }

    /** Returns, with the inbox empty, once no request is open or the history is long. */
    private void work() {
        while (true) {
            while (!inbox.isEmpty()) {
                inbox.remove().run();
            }
            publish();
            Optional<BackfillJob> job = current();
            if (job.isEmpty() || PatientCalls.historyIsLong()) {
                return;
            }
            advance(job.get());
        }
    }

    private List<BackfillJob> open() {
        return jobs.stream().filter(job -> !job.hasEnded()).toList();
    }

    private Optional<BackfillJob> current() {
        return open().stream().findFirst();
    }

    private void accept(BackfillOrder order) {
        if (jobs.stream().anyMatch(job -> job.order.id().equals(order.id()))) {
            return;
        }
        List<BackfillJob> ended = jobs.stream().filter(BackfillJob::hasEnded).toList();
        jobs.removeAll(ended.subList(0, Math.max(0, ended.size() - MAX_ENDED)));
        BackfillJob job = new BackfillJob(order, now());
        job.cursor = order.first();
        jobs.add(job);
        if (open().size() > BackfillOrder.MAX_OPEN) {
            job.stop(pipeline + " has " + BackfillOrder.MAX_OPEN + " backfills open already");
            return;
        }
        // The memo comes first, since a record that it does not list is removed as a leftover.
        publish();
        job.recorded = true;
        stopIfRefused(job, () -> {
            if (!activities.open(pipeline, order, job.at)) {
                job.stop("the same request has been carried out already");
            }
        });
    }

    private void cancelAll() {
        for (BackfillJob job : open()) {
            job.stop("it was cancelled");
            close(job);
            batches(job).forEach(slots -> stopIfRefused(job, () -> activities.cancel(slots)));
        }
        pause = AFTER_WAKE;
    }

    private void advance(BackfillJob job) {
        if (job.room() > 0) {
            stopIfRefused(job, () -> startMore(job));
        } else if (job.active.isEmpty()) {
            close(job);
        } else {
            awaitNews(job);
            if (inbox.isEmpty()) {
                batches(job).forEach(slots -> collect(job, slots));
            }
        }
    }

    private void startMore(BackfillJob job) {
        Instant chosenAt = now();
        BackfillActivities.Chosen chosen =
                activities.choose(pipeline, job.order, job.at, requireNonNull(job.cursor), Math.min(BATCH, job.room()));
        if (!inbox.isEmpty()) {
            // It may be a cancel, and a run that is started only to be cancelled would replace its day's result.
            return;
        }
        if (!chosen.slots().isEmpty()) {
            activities.start(pipeline, chosen.slots(), chosenAt);
            if (job.active.isEmpty() || pause.compareTo(AFTER_START) > 0) {
                pause = AFTER_START;
            }
        }
        job.active.addAll(chosen.slots());
        job.leftAlone += chosen.leftAlone();
        job.cursor = chosen.next();
    }

    private void awaitNews(BackfillJob job) {
        if (job.active.size() > BATCH) {
            // A look asks Temporal about every open run, so many runs share one.
            Workflow.await(Duration.ofMillis(10L * job.active.size()), () -> !inbox.isEmpty());
        }
        Workflow.await(pause, () -> woken || !inbox.isEmpty());
        pause = woken ? AFTER_WAKE : Collections.min(List.of(pause.multipliedBy(2), MAX_PAUSE));
        woken = false;
    }

    private void collect(BackfillJob job, List<Slot> slots) {
        try {
            activities.ended(slots).forEach(job::ended);
        } catch (ActivityFailure e) {
            slots.forEach(slot -> job.ended(
                    new BackfillActivities.Ended(slot, "its end is not known: " + WorkflowFailures.reason(e))));
        }
    }

    private void close(BackfillJob job) {
        if (job.recorded) {
            stopIfRefused(job, () -> activities.close(pipeline, job.order, job.at));
            job.recorded = false;
        }
    }

    private static List<List<Slot>> batches(BackfillJob job) {
        return Lists.partition(List.copyOf(job.active), BATCH);
    }

    private static void stopIfRefused(BackfillJob job, Runnable calls) {
        try {
            calls.run();
        } catch (ActivityFailure e) {
            job.stop(WorkflowFailures.reason(e));
        }
    }

    private void publish() {
        BackfillBoard board =
                new BackfillBoard(jobs.stream().map(BackfillJob::progress).toList());
        if (!board.equals(published)) {
            published = board;
            Workflow.upsertMemo(Map.of(BackfillBoard.MEMO, board));
        }
    }

    private static Instant now() {
        return Instant.ofEpochMilli(Workflow.currentTimeMillis());
    }
}
