package dev.stoker.e2e.upgrade;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.S3Server;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.local.ProcessTree;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** The release leaves work of every kind, and this checkout finishes, reads and reruns it. */
class UpgradeIT {
    @AutoClose
    final Stack stack = new Stack();

    @AutoClose
    final Space space = new Space().withDriverRights();

    @AutoClose("shutdownNow")
    final ExecutorService threads = Executors.newFixedThreadPool(3);

    final Upgrade upgrade = new Upgrade(Release.built(), stack, space);
    final Legacy legacy = new Legacy(upgrade);

    @Test
    @StartsSpark
    void withAFolderAfterAKill() throws Exception {
        ProcessTree old = stack.worker(upgrade.release().launcher(), space.name);
        List<Runnable> checks = leave(legacy::sparkStep);
        Stack.kill(old);

        takeOver(checks);
    }

    @Test
    @StartsSpark
    void withABucketAfterAGracefulStop() throws Exception {
        try (ProcessTree s3 = S3Server.asStoreOf(stack, Processes.folder("buckets"))) {
            moveToAnotherMachine();
            ProcessTree old = stack.worker(upgrade.release().launcher(), space.name);
            moveToAnotherMachine();
            List<Runnable> checks = leave(legacy::session);
            old.process().destroy();
            old.process().waitFor();

            moveToAnotherMachine();
            takeOver(checks);
        }
    }

    /** Each machine has its own copies of a bucket. */
    private void moveToAnotherMachine() {
        stack.env.put("XDG_CACHE_HOME", Processes.folder("machine").toString());
    }

    private List<Runnable> leave(Callable<Runnable> spark) throws InterruptedException, ExecutionException {
        List<Runnable> checks = new ArrayList<>();
        for (Future<Runnable> left : threads.invokeAll(List.of(
                spark,
                legacy::runningPod,
                legacy::approval,
                legacy::poolSlot,
                legacy::heldFailure,
                legacy::closedFailure,
                legacy::closedSuccess,
                legacy::runWithNoServer,
                legacy::deployedPipeline,
                legacy::scheduledPipeline))) {
            checks.add(left.get());
        }
        return checks;
    }

    private void takeOver(List<Runnable> checks) {
        stack.worker(space.name);
        List<Executable> results = new ArrayList<>();
        for (Runnable check : checks) {
            results.add(threads.submit(check)::get);
        }
        assertAll(results);
        Processes.eventually("an empty namespace", () -> space.objects().isEmpty());
        assertThat(stack.stoker("list").ok().out()).contains("running-", "held-", "failed-", "done-");
    }
}
