package dev.stoker.e2e.chaos;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Sets;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.executions.Executions;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;

/** The short form runs with the suite; tools/e2e/chaos gives the full one. */
@Isolated
class ChaosIT {
    private static final int RUNS = Integer.getInteger("chaos.runs", 8);
    private static final int FAULTS = Integer.getInteger("chaos.faults", 33);
    private static final long SEED = Long.getLong("chaos.seed", 1);
    private static final int OPEN_RUNS = 14;

    private final Stack stack = new Stack();
    private final Space space = new Space().withDriverRights();
    private final Outages outages = new Outages(space, new Random(SEED), FAULTS >= 100);
    private final Path folder = Processes.folder("chaos");
    private final List<Workload> started = new ArrayList<>();
    private final List<String> open = new ArrayList<>();

    @AfterEach
    void close() {
        outages.endAll();
        stack.close();
        space.close();
    }

    @Test
    @Timeout(value = 2, unit = TimeUnit.HOURS)
    void runsSurviveSeededFaults() throws IOException {
        Jobs.sparkJar(folder.resolve("job.jar"), "Job", Workload.SPARK_JOB);
        List<List<Duration>> reactions = IntStream.range(0, FAULTS < 100 ? 0 : 3)
                .mapToObj(i -> new Reactions(stack, space).measure())
                .toList();
        space.apply(
                "{apiVersion: v1, kind: PersistentVolumeClaim, metadata: {name: records}, spec: {accessModes: [ReadWriteMany], storageClassName: shared, resources: {requests: {storage: 10Mi}}}}");
        Faults faults = new Faults(
                stack, space, new Random(SEED), outages, List.of(stack.worker(space.name), stack.worker(space.name)));
        for (int turn = 0;
                (started.size() < RUNS || faults.total() < FAULTS || !outages.areOver()) && turn < 20 * (RUNS + FAULTS);
                turn++) {
            if (started.size() < RUNS || faults.total() < FAULTS) {
                keepBusy();
            }
            if (faults.total() < FAULTS) {
                faults.next(open);
            }
            outages.endDue();
            faults.reviveWorkers();
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(400));
        }
        outages.endAll();
        Space.awaitApiServer();
        settle(Duration.ofMinutes(10), () -> {
            faults.reviveWorkers();
            return started.stream().noneMatch(workload -> stack.runs.isOpen(workload.id()));
        });
        settle(Duration.ofMinutes(2), () -> leftovers().isEmpty());
        List<String> left = leftovers();
        List<Verdict.Mark> marks = records();
        Verdict verdict = new Verdict();
        started.forEach(workload -> verdict.judge(
                workload,
                stack.runs.status(workload.id()),
                faults.stoppedRuns.contains(workload.id()),
                marks,
                Sets.union(faults.hitAttempts, outages.hitAttempts),
                outages.cutOffAttempts));

        Map<String, List<String>> found = new LinkedHashMap<>();
        found.put("lost runs", verdict.lostRuns);
        found.put("false successes", verdict.falseSuccesses);
        found.put("finished steps run again", verdict.runAgain);
        found.put("steps started before their needs", verdict.beforeNeeds);
        found.put("attempts side by side", verdict.sideBySide);
        found.put("objects left", left);
        System.out.printf(
                "chaos, seed %d: %d runs, %d with Spark, %d with artifacts, %d attempts, %d faults %s%n",
                SEED,
                started.size(),
                started.stream()
                        .filter(workload -> workload.yaml().contains("job.jar"))
                        .count(),
                started.stream()
                        .filter(workload -> workload.yaml().contains("/made\"}"))
                        .count(),
                marks.stream().filter(mark -> mark.what().equals("started")).count(),
                faults.total(),
                faults.counts);
        found.forEach((what, cases) -> System.out.printf("  %s: %d%n", what, cases.size()));
        System.out.printf(
                "  repeated after finishing in a pod or on a node that a fault had hit: %d%n",
                verdict.finishedWhileHit.size());
        System.out.printf(
                "  attempts on a cut-off node: %d, of which %d went on beside the next%n",
                outages.cutOffAttempts.size(), verdict.outlivedWhileCutOff.size());
        reactions.forEach(pair -> System.out.printf(
                "  adoption after a kill: %d ms; a cancel reaching the pods: %d ms%n",
                pair.get(0).toMillis(), pair.get(1).toMillis()));
        assertThat(started).hasSizeGreaterThanOrEqualTo(RUNS);
        assertThat(faults.total()).isGreaterThanOrEqualTo(FAULTS);
        assertThat(found).allSatisfy((what, cases) -> assertThat(cases).as(what).isEmpty());
    }

    /** Starts a run if there is room. A start whose answer was lost is found again by its id. */
    private void keepBusy() {
        try {
            open.removeIf(id -> !stack.runs.isOpen(id));
            if (open.size() < Math.min(OPEN_RUNS, RUNS)) {
                Workload workload = Workload.random(started.size(), new Random(SEED * 1_000_003 + started.size()));
                String file = Processes.write(folder.resolve(workload.id() + ".yaml"), workload.yaml());
                if (new Executions(stack.runs.temporal().client())
                                .describe(workload.id())
                                .isPresent()
                        || stack.stoker("run", file, "--detach", "--id", workload.id())
                                        .code()
                                == 0) {
                    started.add(workload);
                    open.add(workload.id());
                }
            }
        } catch (StatusRuntimeException e) {
            System.err.println("Temporal is down, so no run starts now");
        }
    }

    /** What has not come about in this time is for the verdict to count. */
    private static void settle(Duration patience, Callable<Boolean> condition) {
        try {
            await().pollInterval(Duration.ofSeconds(2))
                    .atMost(patience)
                    .ignoreExceptions()
                    .until(condition);
        } catch (org.awaitility.core.ConditionTimeoutException e) {
            System.err.println("not settled after " + patience);
        }
    }

    private List<String> leftovers() {
        return space.objects().stream()
                .filter(object -> !object.equals("PersistentVolumeClaim/" + Workload.CLAIM))
                .toList();
    }

    private List<Verdict.Mark> records() {
        space.apply("""
                apiVersion: v1
                kind: Pod
                metadata: {name: reader}
                spec:
                  restartPolicy: Never
                  volumes: [{name: records, persistentVolumeClaim: {claimName: records}}]
                  containers: [{name: main, image: 'busybox:1.36', command: [cat, /records/log], volumeMounts: [{name: records, mountPath: /records}]}]
                """);
        Processes.until("the reader", () -> space.pod("reader").filter(Pods::hasEnded));
        String log =
                Space.CLIENT.pods().inNamespace(space.name).withName("reader").getLog();
        Processes.write(stack.folder.resolve("records.log"), log);
        return log.lines().map(Verdict.Mark::parse).toList();
    }
}
