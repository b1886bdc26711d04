package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A run whose only worker is killed in the middle of a step, and one that never had a worker. */
class NoWorkerIT {
    private static final String POOLED = """
            name: pooled
            pools: {one: 1}
            steps: {a: {image: 'busybox:1.36', pool: one, script: '%s'}}
            """;

    private final Stack stack = new Stack();
    private final Space space = new Space();

    @AfterEach
    void close() {
        stack.close();
        space.close();
    }

    @Test
    void itIsStuckAndKeepsItsSlotOnlyWhileItsPodRuns() {
        stack.env.put("STOKER_TASK_QUEUE", "unserved");
        Run untaken = stack.start(space, POOLED.formatted("true"));
        stack.env.put("STOKER_TASK_QUEUE", "first");
        ProcessTree only = stack.worker(space.name);
        Run holder = stack.start(space, POOLED.formatted("echo ready; until [ -e /tmp/go ]; do sleep 0.2; done"));
        String pod = holder.podThatPrinted("a", 1, "ready");
        assertThat(holder.status().stuck()).isNull();

        Stack.kill(only);
        stack.env.put("STOKER_TASK_QUEUE", "second");
        stack.startWorker(space.name);
        Run waiter = stack.start(space, POOLED.formatted("true"));

        Processes.eventually("a stuck run", () -> holder.status().stuck() != null);
        assertThat(holder.status().stuck()).startsWith("no worker is taking tasks from the queue 'first'");
        Processes.eventually(
                "a stuck run in the list", () -> stack.stoker("list").ok().err().contains(holder.id() + " is stuck"));
        waiter.waitsFor("a", "held by step a of the run " + holder.id() + " (which has no worker)");
        assertThat(space.pods()).hasSize(1);

        stack.exec("kubectl", "exec", "-n", space.name, pod, "--", "touch", "/tmp/go");
        waiter.ends(Phase.Succeeded);
        assertThat(Processes.until(
                        "the notice", () -> Optional.ofNullable(untaken.status().stuck())))
                .contains("no worker", "stoker worker");
    }
}
