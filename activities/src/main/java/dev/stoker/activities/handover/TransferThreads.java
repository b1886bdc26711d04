package dev.stoker.activities.handover;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.ScheduledExecutorService;

/** The threads on which a runner's transfers block. One run gets at most half of them, and a transfer that waits holds none. */
public final class TransferThreads implements AutoCloseable {
    private final ScheduledExecutorService scheduler;
    private final int perRun;
    private final InstantSource clock;
    private final Multiset<String> busy = HashMultiset.create();

    /** Closing this shuts the scheduler down. */
    public TransferThreads(ScheduledExecutorService scheduler, int threads, InstantSource clock) {
        this.scheduler = scheduler;
        this.perRun = threads / 2;
        this.clock = clock;
    }

    /** {@code onChange} is called after each try. */
    public Transfer fetch(AttemptSpec spec, Transfer.Work work, Runnable onChange) {
        long bytes = spec.inputs().artifacts().values().stream()
                .mapToLong(Artifact::size)
                .sum();
        String size = bytes < 1 << 20 ? "" : " (" + Size.shown(bytes) + ")";
        return start(spec.ref().run(), "fetching its inputs" + size, Transfer.PATIENCE_FOR_INPUTS, work, onChange);
    }

    public Transfer save(AttemptSpec spec, Transfer.Work work, Runnable onChange) {
        return start(spec.ref().run(), "saving its artifacts", Transfer.PATIENCE_FOR_ARTIFACTS, work, onChange);
    }

    public Transfer start(RunRef run, String activity, Duration patience, Transfer.Work work, Runnable onChange) {
        Transfer transfer = new Transfer(this, run.key(), activity, patience, work, onChange);
        transfer.tryAfter(Duration.ZERO);
        return transfer;
    }

    ScheduledExecutorService scheduler() {
        return scheduler;
    }

    InstantSource clock() {
        return clock;
    }

    synchronized boolean enter(String run) {
        return busy.count(run) < perRun && busy.add(run);
    }

    synchronized void leave(String run) {
        busy.remove(run);
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
