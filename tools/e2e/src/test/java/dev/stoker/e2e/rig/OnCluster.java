package dev.stoker.e2e.rig;

import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import org.junit.jupiter.api.AfterEach;

/** Gives each test a namespace, and the Temporal and worker that tests share. */
public abstract class OnCluster {
    protected static final String BUSYBOX = "defaults: {image: 'busybox:1.36'}\n";

    protected final Stack stack = Stack.shared();
    protected final Space space = new Space();

    protected Run start(String yaml, String... options) {
        return stack.start(space, BUSYBOX + yaml, options);
    }

    protected static StepStatus step(RunStatus run, String name) {
        return run.step(name).orElseThrow();
    }

    @AfterEach
    void removeNamespace() {
        space.close();
    }
}
