package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MirrorTest {
    private static final byte[] JOB = "print(1)".getBytes(UTF_8);
    private static final AttemptSpec.ShippedFile FILE = new AttemptSpec.ShippedFile("job.py", Texts.hash(JOB), false);

    @AutoClose
    final Bucket bucket = new Bucket();

    @TempDir
    Path folder;

    private ShippedFiles worker(String name) {
        return new ShippedFiles(bucket.storeIn(folder.resolve(name)));
    }

    private static byte[] noHistory() {
        throw new Refused("Temporal no longer has it");
    }

    @Test
    void aSmallFileOutlastsTheHistoryAndTheWorkerThatLoadedIt() {
        String pipeline = "name: p\nsteps: {a: {spark: {main: job.py}}}";
        worker("first").keep(Loader.load(new Request("p.yaml", pipeline, (path, limit) -> JOB, null, null)));
        await().atMost(Duration.ofMinutes(1)).until(() -> !bucket.objects.isEmpty());
        assertThat(worker("second").read(FILE, MirrorTest::noHistory)).isEqualTo(JOB);
    }

    @Test
    void aFileThatOnlyTheHistoryHasIsSentToTheBucket() {
        assertThat(worker("first").read(FILE, () -> JOB)).isEqualTo(JOB);
        await().atMost(Duration.ofMinutes(1)).until(() -> !bucket.objects.isEmpty());
        assertThat(worker("second").read(FILE, MirrorTest::noHistory)).isEqualTo(JOB);
    }

    @Test
    void aFileIsGivenUpOnlyWhenBothPlacesLackIt() {
        assertThatThrownBy(() -> worker("first").read(FILE, MirrorTest::noHistory))
                .isInstanceOf(Refused.class);
        bucket.fail(400, "ExpiredToken", true);
        assertThatThrownBy(() -> worker("first").read(FILE, MirrorTest::noHistory))
                .isInstanceOf(Unavailable.class);
    }

    @Test
    void anUploadThatMetAnOutageArrivesAfterIt() throws IOException {
        Store store = bucket.storeIn(folder);
        Path log = store.runs().resolve("step.log");
        store.write(log, JOB);
        bucket.fail(400, "ExpiredToken", true);
        new Pushes(Duration.ofMillis(50)).add(store.mirror(), log).join();
        assertThat(bucket.objects).isEmpty();
        bucket.recover();
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(bucket.objects).containsEntry("v1/runs/step.log", JOB));
    }

    @Test
    void oneBucketNameOnTwoServersIsTwoStores() throws IOException {
        try (Bucket other = new Bucket()) {
            bucket.objects.put("v1/runs/step.log", "the longer log".getBytes(UTF_8));
            other.objects.put("v1/runs/step.log", "other".getBytes(UTF_8));
            Store first = bucket.storeIn(folder);
            Store second = other.storeIn(folder);
            first.mirror().pull(first.runs());
            second.mirror().pull(second.runs());
            assertThat(second.runs().resolve("step.log")).hasContent("other");
        }
    }

    @Test
    void aFolderOfTheAddressAloneGoesToOneServerIfItHoldsMoreThanCopies() throws IOException {
        Store earlier = Store.elsewhere(Map.of("HOME", folder.toString()), "s3://bucket", null);
        earlier.write(earlier.runs().resolve("step.log"), JOB);
        assertThat(bucket.storeIn(folder).root()).isNotEqualTo(earlier.root());

        earlier.write(earlier.root().resolve("temporal.db"), JOB);
        try (Bucket other = new Bucket()) {
            assertThat(bucket.storeIn(folder).root()).isEqualTo(earlier.root());
            assertThat(other.storeIn(folder).root()).isNotEqualTo(earlier.root());
            assertThat(bucket.storeIn(folder).root()).isEqualTo(earlier.root());
        }
    }
}
