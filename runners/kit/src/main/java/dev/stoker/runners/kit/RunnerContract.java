package dev.stoker.runners.kit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.service.ServiceRunner;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Extend it in a JUnit test. Each test starts real attempts through the runner, as a worker would. */
public abstract class RunnerContract {
    private static final String PROGRAM = """
        import os, sys, time
        print("line one", flush=True)
        time.sleep(float(sys.argv[1]))
        print("line two", flush=True)
        with open(os.environ["STOKER_OUTPUT"], "w") as output:
            output.write("echo=" + sys.argv[3])
        sys.exit(int(sys.argv[2]))
        """;
    private static final String HARD_TO_QUOTE = "two words, 'quoted' $(HOME) \"and\" é";
    private static final Duration FOREVER = Duration.ofMinutes(30);

    private final List<Runner> runners = new ArrayList<>();
    private final String key = Texts.hash(UUID.randomUUID().toString(), 12);
    private @Nullable Path folder;
    private @Nullable RunRef run;
    private @Nullable Placement placement;

    /** A new runner, as a restarted worker would make it. */
    protected abstract Runner runner(RunnerPlugin.Context context);

    /** The entry of {@code clusters} that steps run on, as JSON; null for a runner that takes whole runs. */
    protected abstract @Nullable String cluster();

    /** How many jobs the service has started under this name, asked without the runner's help. */
    protected abstract int jobsStarted(String name);

    /** What the service still has running or staged with this in its name, asked without the runner's help. */
    protected abstract List<String> remains(String name);

    /** False for a runner whose jobs end with its worker. It must then report the loss, and not run the job again. */
    protected boolean outlivesWorker() {
        return true;
    }

    /** A step that prints "line one", waits, prints "line two", gives {@code echo} as that output, and exits with the code. */
    protected Map<String, Object> step(long seconds, int exitCode, String echo) {
        return Map.of(
                "spark",
                Map.of(
                        "cluster",
                        "c",
                        "main",
                        "job.py",
                        "args",
                        List.of(String.valueOf(seconds), String.valueOf(exitCode), echo)));
    }

    private Store store() {
        return new Store(requireNonNull(folder));
    }

    private Runner newRunner() {
        Runner runner = runner(new RunnerPlugin.Context(store(), () -> key, Map.of(ServiceRunner.POLL, "1s")));
        runners.add(runner);
        return runner;
    }

    private Runner current() {
        return runners.get(runners.size() - 1);
    }

    @BeforeEach
    final void provision(@TempDir Path temporary) {
        folder = temporary;
        Runner runner = newRunner();
        String cluster = cluster();
        run = new RunRef("kit-" + key, key, "kit", runner.name(), cluster == null ? runner.namespace(null) : null);
        if (cluster != null) {
            placement = new Placement(
                    new AttemptRef(run, new SparkTarget.OnCluster("c").stepName(), 1),
                    Binder.bind(Json.read(cluster, Map.class), ClusterSettings.class));
            start(spec(placement.cluster(), Map.of("spark", Map.of("cluster", "c"))), false)
                    .awaitStart();
        }
    }

    @AfterEach
    final void leavesNothing() {
        try {
            ContractObserver.await(current().close(requireNonNull(run), null));
            assertEquals(
                    List.of(),
                    current().leftovers().stream().map(Leftover::what).toList());
            assertEquals(List.of(), remains(job().name()));
            if (placement != null) {
                assertEquals(List.of(), remains(placement.cluster().name()));
            }
        } finally {
            runners.forEach(Runner::close);
        }
    }

    private AttemptRef job() {
        return new AttemptRef(requireNonNull(run), "job", 1);
    }

    private AttemptSpec spec(AttemptRef ref, Map<String, Object> step) {
        Task task = Binder.bind(step, Task.class);
        Map<String, AttemptSpec.ShippedFile> files = task.shippedFiles().stream()
                .collect(Collectors.toMap(
                        path -> path, path -> new AttemptSpec.ShippedFile(path, Texts.hash(PROGRAM, 64), false)));
        return new AttemptSpec(
                ref,
                task,
                Map.of(),
                files,
                "",
                null,
                ref.equals(job()) ? List.of("echo") : List.of(),
                null,
                false,
                false,
                null,
                null,
                placement);
    }

    private AttemptSpec spec(Duration wait, int exitCode) {
        return spec(job(), step(wait.toSeconds(), exitCode, HARD_TO_QUOTE));
    }

    private ContractObserver start(AttemptSpec spec, boolean submittedBefore) {
        ContractObserver observer = new ContractObserver(submittedBefore, PROGRAM.getBytes(UTF_8));
        observer.watch.complete(current().run(spec, observer));
        return observer;
    }

    private void remove(AttemptRef attempt) {
        ContractObserver.await(current().remove(Removal.of(attempt).on(placement)));
    }

    private List<String> printed() {
        return Disk.list(store().logs(job()), ".log").stream()
                .map(LogCursor::new)
                .flatMap(log -> Stream.generate(log::next).takeWhile(Objects::nonNull))
                .map(line -> requireNonNull(line).text())
                .filter(text -> text.startsWith("line "))
                .toList();
    }

    @Test
    final void aJobGivesItsOutputsAndItsLog() {
        assertEquals(
                Outcome.succeeded(Map.of("echo", HARD_TO_QUOTE)),
                start(spec(Duration.ZERO, 0), false).awaitEnd());
        remove(job());
        assertEquals(List.of("line one", "line two"), printed());
    }

    @Test
    final void aJobThatFailsSaysSo() {
        assertEquals(
                Cause.ExitCode, start(spec(Duration.ZERO, 3), false).awaitEnd().cause());
    }

    @Test
    final void aRepeatedSubmitMakesOneJob() {
        AttemptSpec spec = spec(Duration.ofSeconds(3), 0);
        ContractObserver first = start(spec, false);
        first.awaitStart();
        first.watch.join().release();
        // The first submission's answer was lost, so this one knows nothing of it.
        assertEquals(Phase.Succeeded, start(spec, false).awaitEnd().phase());
        assertEquals(1, jobsStarted(job().name()));
    }

    @Test
    final void aRestartedWorkerAdoptsTheJob() {
        AttemptSpec spec = spec(outlivesWorker() ? Duration.ofSeconds(5) : FOREVER, 0);
        start(spec, false).awaitStart();
        runners.remove(0).close();
        newRunner();
        Outcome outcome = start(spec, true).awaitEnd();
        remove(job());
        if (outlivesWorker()) {
            assertEquals(Outcome.succeeded(Map.of("echo", HARD_TO_QUOTE)), outcome);
            assertEquals(List.of("line one", "line two"), printed());
            assertEquals(1, jobsStarted(job().name()));
        } else {
            assertEquals(Cause.WorkerLost, outcome.cause());
            assertTrue(jobsStarted(job().name()) <= 1);
        }
    }

    @Test
    final void aStoppedJobEndsAndTearDownIsSafeToRepeat() {
        ContractObserver observer = start(spec(FOREVER, 0), false);
        observer.awaitStart();
        assertNotEquals(List.of(), current().leftovers(), "a sweep must be able to find a running job");
        observer.watch.join().cancel();
        remove(job());
        assertNotEquals(Phase.Succeeded, observer.awaitEnd().phase());
        for (int i = 0; i < 2; i++) {
            remove(job());
            assertEquals(List.of(), remains(job().name()));
            if (placement != null) {
                remove(placement.cluster());
                assertEquals(List.of(), remains(placement.cluster().name()));
            }
        }
    }

    @Test
    final void whatNeverStartedCanBeTornDown() {
        remove(job());
        assertEquals(0, jobsStarted(job().name()));
    }
}
