package dev.stoker.bench;

import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;

/** Gives each benchmark a namespace. All share a Temporal server, and a worker whose code has been compiled. */
abstract class Bench {
    private static final int WARM_UP_STEPS = Integer.getInteger("warmUp", 1_000);

    static Stack stack;
    static ProcessTree worker;

    @AutoClose
    final Space space = new Space();

    @BeforeAll
    static void startWorker() throws IOException {
        if (stack != null) {
            return;
        }
        stack = new Stack();
        stack.env.put("STOKER_JAVA_OPTS", System.getenv().getOrDefault("STOKER_JAVA_OPTS", "-Xmx512m"));
        try (Space other = new Space();
                SimulatedNode node = new SimulatedNode(other)) {
            worker = stack.worker("default");
            Figures.print(
                    "warm-up: %.0f s",
                    Figures.seconds(
                            () -> finish(stack.start(other, new Work(WARM_UP_STEPS, 50).yaml(node.podFields())))));
        }
    }

    /** Throws unless the run succeeds. */
    static void finish(Run run) {
        stack.runs.closing(run.id()).join();
    }

    static Costs costs() {
        return Costs.soFar(worker, stack.temporal());
    }
}
