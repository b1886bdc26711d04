package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.runners.local.LocalRunner;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.Notice;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.Trace;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.CanceledFailure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The workflow at its two ends, on a worker whose store can be down. */
class PipelineRunTest {
    private static final String HEAD = "name: nightly\nnotify: [{secret: hook}]\n";
    private static final String NEEDS_THE_STORE = HEAD + "steps: {a: {files: big.bin, script: 'true'}}";
    private static final String BIG = Texts.hash("big".getBytes(UTF_8));
    private static final Map<String, Object> LOCAL = Map.of("on", "local");
    private static final Map<String, Object> WITH_BIG = Map.of("on", "local", "large", Map.of("big.bin", BIG));

    private final List<Notice> notices = new CopyOnWriteArrayList<>();
    private final List<RunStatus> counted = new CopyOnWriteArrayList<>();
    private final List<String> sent = new CopyOnWriteArrayList<>();
    private final AtomicInteger statusesToDrop = new AtomicInteger();
    private final TemporalConnection temporal = EmbeddedTemporal.start();
    private volatile boolean down;
    private HttpServer hook;
    private Store store;
    private StokerWorker worker;

    private final class FlakyBucket implements Remote {
        @Override
        public List<Entry> list(String prefix) {
            if (down) {
                throw new Unavailable("the bucket answered 503");
            }
            return ("files/" + BIG).startsWith(prefix)
                    ? List.of(new Entry("files/" + BIG, 3, Instant.now()))
                    : List.of();
        }

        @Override
        public void get(String key, Path target) throws IOException {
            Files.writeString(target, "big");
        }

        @Override
        public void put(String key, Path source) {
            if (key.endsWith(SavedRuns.FILE) && statusesToDrop.getAndDecrement() > 0) {
                throw new Unavailable("the bucket answered 503");
            }
            sent.add(key);
        }

        @Override
        public void delete(String key) {}

        @Override
        public void close() {}
    }

    @BeforeEach
    void startWorker(@TempDir Path folder) throws IOException {
        hook = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        hook.createContext("/", exchange -> {
            notices.add(Json.read(new String(exchange.getRequestBody().readAllBytes(), UTF_8), Notice.class));
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        hook.start();
        Files.writeString(
                Files.createDirectories(folder.resolve("hook")).resolve("url"),
                "http://127.0.0.1:" + hook.getAddress().getPort());
        Map<String, String> env =
                Map.of("HOME", folder.toString(), "STOKER_SECRETS", folder.toString(), "PATH", System.getenv("PATH"));
        store = Store.elsewhere(env, "bucket", new FlakyBucket());
        Telemetry telemetry = new Telemetry() {
            @Override
            public void runEnded(RunStatus run, Trace trace) {
                counted.add(run);
            }
        };
        worker = new StokerWorker(
                temporal,
                PipelineWorkflow.TASK_QUEUE,
                List.of(new LocalRunner(store, temporal::installation, env)),
                new WorkerSettings(store, Optional.empty(), telemetry, List.of("127.0.0.1"), false));
    }

    @AfterEach
    void stopWorker() {
        worker.close();
        temporal.close();
        hook.stop(0);
    }

    private WorkflowStub stub() {
        return temporal.client()
                .newUntypedWorkflowStub(
                        PipelineWorkflow.TYPE,
                        WorkflowOptions.newBuilder()
                                .setWorkflowId("r")
                                .setTaskQueue(PipelineWorkflow.TASK_QUEUE)
                                .build());
    }

    private WorkflowStub start(String yaml, Map<String, Object> options) {
        WorkflowStub run = stub();
        run.start(yaml, options);
        return run;
    }

    private static RunStatus result(WorkflowStub run) throws TimeoutException {
        return run.getResult(2, TimeUnit.MINUTES, RunStatus.class);
    }

    private static RunStatus until(WorkflowStub run, Predicate<RunStatus> condition) {
        return await().atMost(Duration.ofMinutes(2)).until(() -> run.query("status", RunStatus.class), condition);
    }

    private static void assertRefused(WorkflowStub run, String text) {
        assertThatThrownBy(() -> result(run)).cause().isInstanceOfSatisfying(ApplicationFailure.class, failure -> {
            assertThat(failure.getType()).isEqualTo(PipelineWorkflow.INVALID);
            assertThat(failure.getOriginalMessage()).contains(text);
        });
    }

    @Test
    void aStoreThatIsDownIsWaitedForAtBothEnds() throws TimeoutException {
        down = true;
        statusesToDrop.set(2);
        WorkflowStub run = start(NEEDS_THE_STORE, WITH_BIG);
        until(run, status -> String.valueOf(status.message()).endsWith("is tried again: the bucket answered 503"));
        down = false;

        RunStatus ended = result(run);
        assertThat(ended.phase()).isEqualTo(Phase.Succeeded);
        assertThat(ended.warnings()).isEmpty();
        assertThat(sent).anyMatch(key -> key.endsWith(SavedRuns.FILE));
        assertThat(counted).hasSize(1);
        assertThat(notices).isEmpty();
    }

    @Test
    void aRunThatWaitsToLoadCanBeCancelled() {
        down = true;
        WorkflowStub run = start(NEEDS_THE_STORE, WITH_BIG);
        until(run, status -> String.valueOf(status.message()).contains("503"));
        run.cancel();
        assertThatThrownBy(() -> result(run)).hasCauseInstanceOf(CanceledFailure.class);
    }

    @Test
    void aRunThatIsRefusedIsHeardOf() {
        assertRefused(start(HEAD + "steps: {a: {scrpt: x}}", LOCAL), "unknown field 'scrpt'");

        assertThat(notices).singleElement().satisfies(notice -> {
            assertThat(notice.event()).isEqualTo("failure");
            assertThat(notice.pipeline()).isEqualTo("nightly");
            assertThat(notice.message()).contains("refused before it started", "unknown field 'scrpt'");
        });
        assertThat(counted).singleElement().extracting(RunStatus::phase).isEqualTo(Phase.Failed);
        assertThat(new SavedRuns(store).find("r")).get().satisfies(saved -> {
            assertThat(saved.pipeline()).isEqualTo("nightly");
            assertThat(saved.refused()).isEqualTo(PipelineWorkflow.INVALID);
        });
    }

    @Test
    void aRunWhoseTextCannotBeReadIsStillCounted() {
        assertRefused(start("{{{", LOCAL), "pipeline.yaml");
        assertThat(counted).hasSize(1);
        assertThat(new SavedRuns(store).find("r")).isPresent();
    }

    @Test
    void aRefusedRerunLeavesNoMark() {
        WorkflowStub failed = start(HEAD + "steps: {a: {script: exit 1}, b: {needs: a, script: 'true'}}", LOCAL);
        assertThatThrownBy(() -> result(failed)).hasCauseInstanceOf(ApplicationFailure.class);
        RunStatus saved = new SavedRuns(store).find("r").orElseThrow();

        WorkflowStub rerun = stub();
        rerun.signalWithStart("rerun", new Object[] {new Rerun("b")}, new Object[] {
            null, Map.of("resumeFrom", failed.getExecution().getRunId())
        });
        assertRefused(rerun, "it needs 'a', which failed");
        assertThat(notices).hasSize(1);
        assertThat(counted).hasSize(1);
        assertThat(new SavedRuns(store).find("r")).contains(saved);
    }
}
