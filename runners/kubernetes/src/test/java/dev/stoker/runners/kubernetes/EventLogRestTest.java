package dev.stoker.runners.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.artifacts.ArtifactMover;
import dev.stoker.runners.kubernetes.artifacts.PodArtifacts;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EventLogRestTest extends OnMockCluster {
    @Test
    void whatTheRelayLostComesFromThePod(@TempDir Path volumes) throws IOException {
        String whole = "an event\n".repeat(10_000);
        Files.createDirectories(volumes.resolve("artifacts/model"));
        Files.createFile(Files.createDirectory(volumes.resolve("output")).resolve("values"));
        Files.writeString(volumes.resolve("output").resolve(name), whole);
        store.write(store.events(ref), whole.substring(0, 1_234).getBytes(UTF_8));
        ExecutedHelper.serve(cluster, volumes);
        AttemptSpec plain = Specs.of("{spark: {main: /job.py}}");
        AttemptSpec spec = AttemptSpec.builder(ref, plain.task())
                .artifacts(List.of("model"))
                .build();
        ArtifactMover mover = mover(cluster.newApi(), store, cluster);

        Outcome outcome = new PodArtifacts(mover, spec, () -> {})
                .save(
                        cluster.create(TestPods.step(ref)),
                        CompletableFuture.completedFuture(true),
                        file -> CompletableFuture.completedFuture(Outcome.succeeded(Map.of())))
                .join();
        assertThat(outcome.artifacts()).containsOnlyKeys("model");
        assertThat(store.events(ref)).hasNoExtension().content().isEqualTo(whole);
    }
}
