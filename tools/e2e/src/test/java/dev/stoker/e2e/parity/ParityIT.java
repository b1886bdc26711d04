package dev.stoker.e2e.parity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.stoker.activities.store.Store;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.StartsSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each pipeline in src/test/parity must give the transcript beside it, on a laptop and on the cluster alike. */
class ParityIT extends OnCluster {
    private static final Path TABLE = Path.of("src/test/parity").toAbsolutePath();

    static List<String> containers() {
        return pipelines("containers");
    }

    static List<String> spark() {
        return pipelines("spark");
    }

    private static List<String> pipelines(String folder) {
        return Store.list(TABLE.resolve(folder), ".yaml").stream()
                .map(file -> TABLE.relativize(file).toString())
                .toList();
    }

    @ParameterizedTest
    @MethodSource("containers")
    void containersAgree(String pipeline) throws IOException {
        assertAgree(pipeline);
    }

    @ParameterizedTest
    @MethodSource("spark")
    @StartsSpark
    void sparkAgrees(String pipeline) throws IOException {
        space.withDriverRights();
        assertAgree(pipeline);
    }

    private void assertAgree(String pipeline) throws IOException {
        String expected = Files.readString(TABLE.resolve(pipeline.replace(".yaml", ".txt")));
        Path copy = Processes.folder("parity");
        for (Path file : Store.list(TABLE.resolve(pipeline).getParent())) {
            Files.copy(file, copy.resolve(file.getFileName()));
        }
        Path file = copy.resolve(Path.of(pipeline).getFileName());

        CompletableFuture<String> laptop =
                CompletableFuture.supplyAsync(() -> Place.laptop(stack).transcript(file));
        String cluster = Place.cluster(stack, space).transcript(file);

        assertAll(
                () -> assertThat(laptop.join()).as(pipeline + " on a laptop").isEqualTo(expected),
                () -> assertThat(cluster).as(pipeline + " on the cluster").isEqualTo(expected));
    }
}
