package dev.stoker.activities;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;

/** The observer of a first try, which ignores what it is told. A test overrides what it cares about. */
public abstract class StubObserver implements Observer {
    @Override
    public boolean submittedBefore() {
        return false;
    }

    @Override
    public boolean isCurrent() {
        return true;
    }

    @Override
    public Instant orderedAt() {
        return Instant.EPOCH;
    }

    @Override
    public byte[] file(AttemptSpec.ShippedFile file) {
        return new byte[0];
    }

    @Override
    public void submitted() {}

    @Override
    public void progress(boolean started, String waiting) {}

    @Override
    public void ended(Outcome outcome) {}
}
