package dev.stoker.e2e.chaos;

import static org.awaitility.Awaitility.await;

import dev.stoker.activities.executions.Executions;
import dev.stoker.client.runsource.RunControl;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import io.fabric8.kubernetes.api.model.Pod;
import io.temporal.api.enums.v1.PendingActivityState;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;

/** Measures how soon Stoker reacts. These are figures to report, and no test's limits. */
record Reactions(Stack stack, Space space) {
    private static final String SLEEPERS =
            "name: sleepers\nsteps: {a: {forEach: {range: 5}, image: 'busybox:1.36', script: echo ready; sleep 600}}";

    /** From the kill of the only worker that has the pods until another has all; then from a cancel until all are being deleted. */
    List<Duration> measure() {
        ProcessTree first = stack.worker(space.name);
        Run run = stack.start(space, SLEEPERS);
        IntStream.range(0, 5).forEach(item -> run.podThatPrinted("a[" + item + "]", 1, "ready"));
        ProcessTree second = stack.worker(space.name);
        Executions executions = new Executions(stack.runs.temporal().client());
        Duration adoption = time(
                () -> Stack.kill(first),
                () -> executions.describe(run.id()).orElseThrow().getPendingActivitiesList().stream()
                                .filter(activity -> activity.getAttempt() > 1
                                        && activity.getState() == PendingActivityState.PENDING_ACTIVITY_STATE_STARTED)
                                .count()
                        == 5);
        Duration cancel = time(
                () -> stack.runs.send(run.id(), RunControl.CANCEL),
                () -> space.pods().stream().allMatch(Pod::isMarkedForDeletion));
        run.ends(Phase.Cancelled);
        Stack.kill(second);
        return List.of(adoption, cancel);
    }

    private static Duration time(Runnable cause, Callable<Boolean> effect) {
        long start = System.nanoTime();
        cause.run();
        await().pollInterval(Duration.ofMillis(50))
                .atMost(Duration.ofMinutes(3))
                .until(effect);
        return Duration.ofNanos(System.nanoTime() - start);
    }
}
