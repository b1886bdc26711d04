package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Observer;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.testing.TestClock;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/** An activity whose answers the test sets, and which keeps what the runner reports. */
final class ScriptedObserver implements Observer {
    final List<Outcome> outcomes = new CopyOnWriteArrayList<>();
    final AtomicInteger submissions = new AtomicInteger();

    volatile boolean submittedBefore;
    volatile Instant takenOverAt;
    volatile BooleanSupplier current = () -> true;
    volatile RuntimeException fileFailure;

    /** The last progress, as {@code pending} or {@code running}, with the reason of a wait after a colon. */
    volatile String progress = "";

    @Override
    public boolean submittedBefore() {
        return submittedBefore;
    }

    @Override
    public Optional<Instant> takenOverAt() {
        return Optional.ofNullable(takenOverAt);
    }

    @Override
    public boolean isCurrent() {
        return current.getAsBoolean();
    }

    @Override
    public Instant orderedAt() {
        return TestClock.START;
    }

    @Override
    public byte[] file(AttemptSpec.ShippedFile file) {
        RuntimeException failure = fileFailure;
        if (failure != null) {
            throw failure;
        }
        return new byte[1];
    }

    @Override
    public void submitted() {
        submissions.incrementAndGet();
    }

    @Override
    public void progress(boolean started, String waiting) {
        String phase = started ? "running" : "pending";
        progress = waiting == null ? phase : phase + ": " + waiting;
    }

    @Override
    public void ended(Outcome outcome) {
        outcomes.add(outcome);
    }
}
