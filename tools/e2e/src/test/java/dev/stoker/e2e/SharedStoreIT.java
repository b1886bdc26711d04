package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.kubernetes.KubernetesRunner;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.worker.StokerWorker;
import dev.stoker.worker.WorkerSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a store must keep, against its own pruning and against other people's pods. */
class SharedStoreIT {
    @AutoClose
    final Stack stack = new Stack();

    @AutoClose
    final Space space = new Space();

    private final Store store = Store.fromEnvironment(stack.env);

    private StokerWorker worker() {
        KubeContext cluster =
                KubeContext.find(System.getenv(), null, null, space.name).orElseThrow();
        return new StokerWorker(
                stack.runs.temporal(),
                "stoker",
                List.of(new KubernetesRunner(
                        new KubeApi(cluster.config()),
                        cluster.namespace(),
                        store,
                        Policy.DEFAULT,
                        stack.runs.temporal()::installation)),
                WorkerSettings.fromEnvironment(stack.env));
    }

    /** It waits at a gate, and has a large file of its own. */
    private String gated(String name) {
        String file = stack.file("name: " + name + "\nsteps:\n  gate: {approval: {message: Go}}\n"
                + "  job: {needs: [gate], spark: {main: job.py}}");
        Processes.write(Path.of(file).resolveSibling("job.py"), ("# " + name + "\n").repeat(200_000));
        return file;
    }

    private Path stored(String pipeline) throws IOException {
        return store.files().resolve(ShippedFiles.hash(Path.of(pipeline).resolveSibling("job.py")));
    }

    private Run atTheGate(Run run) {
        run.step("gate", gate -> gate.phase() != Phase.Pending && !gate.phase().ended());
        return run;
    }

    private Run cancelled(Run run) {
        stack.stoker("cancel", run.id());
        run.ends(Phase.Cancelled);
        Processes.eventually("the close", () -> openRuns().noneMatch(run.id()::equals));
        return run;
    }

    private Stream<String> openRuns() {
        return stack.runs
                .temporal()
                .client()
                .listExecutions("ExecutionStatus = 'Running'")
                .map(run -> run.getExecution().getWorkflowId());
    }

    @Test
    void oldFilesStayForDeployedPipelinesAndOpenRuns() throws IOException {
        String deployed = gated("deployed");
        String open = gated("waiting");
        String rerun = gated("rerun");
        String closed = gated("closed");
        try (StokerWorker first = worker()) {
            stack.stoker("deploy", deployed).ok();
            Run waiting = atTheGate(stack.startFile(space, open));
            cancelled(atTheGate(stack.startFile(space, closed)));
            Run again = cancelled(atTheGate(stack.startFile(space, rerun)));
            stack.stoker("rerun", again.id(), "--detach").ok();
            atTheGate(again);
            Processes.eventually(
                    "Temporal's lists",
                    () -> openRuns().toList().containsAll(List.of(waiting.id(), again.id()))
                            && stack.stoker("list", "--deployed").out().contains("deployed"));
        }
        for (Path file : Store.list(store.files())) {
            Files.setLastModifiedTime(file, FileTime.from(Instant.now().minus(Duration.ofDays(100))));
        }

        // A saved run would keep its files too.
        Store.delete(store.runs());
        Path unneeded = stored(closed);
        assertThat(unneeded).exists();
        try (StokerWorker second = worker()) {
            Processes.eventually("the pruning", () -> !Files.exists(unneeded));
        }
        assertThat(Store.list(store.files())).containsExactlyInAnyOrder(stored(deployed), stored(open), stored(rerun));
    }
}
