package dev.stoker.activities.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.Observer;
import dev.stoker.activities.StubObserver;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.handover.TransferThreads;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.transfer.HelperServer;
import dev.stoker.activities.transfer.Packed;
import dev.stoker.activities.transfer.Packer;
import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Inputs;
import dev.stoker.workflows.state.Placement;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A service whose job runs the real helper on a folder, as soon as it is submitted. */
class JobArtifactsTest {
    @TempDir
    Path folder;

    private final List<Outcome> outcomes = new ArrayList<>();
    private final Service service = new Service();
    private final AttemptSpec plain = Specs.of("{spark: {main: /a.jar}}");

    private final class Service implements JobService, ArtifactStaging {
        volatile byte[] inputs;
        volatile byte[] artifacts;
        int failingReads;

        @Override
        public void putInputs(RemoteJob job, InputStream content, long length) {
            try {
                inputs = content.readAllBytes();
                assertThat(inputs).hasSize((int) length);
            } catch (IOException e) {
                throw new Unavailable("a library's own words");
            }
        }

        @Override
        public void submit(RemoteJob job, Application application) throws IOException {
            Path root = folder.resolve("driver");
            assertThat(new HelperServer(root, new ByteArrayInputStream(inputs), OutputStream.nullOutputStream())
                            .serve())
                    .isTrue();
            Files.copy(
                    root.resolve("inputs/rows/0"),
                    Files.createDirectory(root.resolve("artifacts")).resolve("copy"));
            ByteArrayOutputStream object = new ByteArrayOutputStream();
            assertThat(new HelperServer(
                                    root,
                                    new ByteArrayInputStream(
                                            application.staged().get(REQUESTS)),
                                    object)
                            .serve())
                    .isTrue();
            artifacts = object.toByteArray();
        }

        @Override
        public Optional<InputStream> openArtifacts(RemoteJob job) {
            return Optional.of(new ByteArrayInputStream(artifacts, 0, failingReads-- > 0 ? 1_000 : artifacts.length));
        }

        @Override
        public Report observe(RemoteJob job) {
            return artifacts == null ? Report.absent() : Report.succeeded();
        }

        @Override
        public Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) {
            return Map.of();
        }

        @Override
        public void cancel(RemoteJob job) {}
    }

    private Store store() {
        return new Store(folder.resolve("store"));
    }

    private Artifact input() throws IOException {
        ArtifactStore artifacts = new ArtifactStore(store());
        String key = artifacts.key(plain.ref(), "earlier");
        Packed packed =
                artifacts.write(key, out -> Packer.pack(Files.writeString(folder.resolve("source"), "text"), out));
        return new Artifact(key, packed.sha256(), packed.size(), false);
    }

    private Outcome run(Artifact input, String... declared) {
        AttemptSpec spec = AttemptSpec.builder(plain.ref(), plain.task())
                .placement(new Placement(
                        new AttemptRef(plain.ref().run(), "cluster:c", 1),
                        new ClusterSettings(null, null, "fake", Map.of(), null)))
                .inputs(new Inputs(Map.of("rows/0", input), List.of("rows")))
                .artifacts(List.of(declared))
                .build();
        Observer observer = new StubObserver() {
            @Override
            public void ended(Outcome outcome) {
                outcomes.add(outcome);
            }
        };
        try (TransferThreads threads = new TransferThreads(Threads.scheduler("test", 2), 2, InstantSource.system())) {
            ServiceAttempt attempt = new ServiceAttempt(
                    service,
                    store(),
                    new JobLedger(store(), () -> "test"),
                    spec,
                    observer,
                    threads,
                    InstantSource.system());
            await().pollInSameThread().atMost(Duration.ofMinutes(2)).until(attempt::reconcile);
        }
        return outcomes.get(0);
    }

    @Test
    void anInputComesBackAsAnArtifactThoughADownloadIsCut() throws IOException {
        service.failingReads = 1;
        Artifact input = input();
        Artifact copy = run(input, "copy").artifacts().get("copy");
        assertThat(store().file(copy.key()).orElseThrow()).hasDigest("SHA-256", input.sha256());
    }

    @Test
    void aDamagedInputStartsNoJob() throws IOException {
        Artifact input = input();
        Files.write(store().file(input.key()).orElseThrow(), new byte[(int) input.size()]);
        assertThat(run(input, "copy").cause()).isEqualTo(Cause.InputLost);
        assertThat(service.artifacts).isNull();
    }

    @Test
    void aJobThatSucceedsWithoutAnArtifactFails() throws IOException {
        Outcome outcome = run(input(), "copy", "report");
        assertThat(outcome.cause()).isEqualTo(Cause.BadArtifact);
        assertThat(outcome.message()).contains("'report'");
    }
}
