package dev.stoker.activities.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What cannot be read is never taken for what is not there, and trouble that may pass never for a refusal. */
class StoreTroubleTest {
    private static final String HASH = "a".repeat(64);

    @AutoClose
    final Bucket bucket = new Bucket();

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "500, InternalError, true, true",
        "503, SlowDown, false, true",
        "400, ExpiredToken, true, true",
        "403, AccessDenied, true, false",
        "403, InvalidAccessKeyId, false, false",
        "404, NoSuchBucket, true, false"
    })
    void anAnswerOfS3IsPassingOrPermanent(int status, String code, boolean listsToo, boolean passing) {
        bucket.objects.put("v1/files/" + HASH, new byte[1]);
        bucket.fail(status, code, listsToo);
        assertThatThrownBy(() -> new ShippedFiles(bucket.storeIn(folder)).require("app.jar", HASH))
                .isInstanceOf(passing ? Unavailable.class : Refused.class)
                .hasMessageContainingAll("cannot read the store s3://bucket", code);
    }

    @Test
    void aFilesSizeNeedsNoDownload() {
        bucket.objects.put("v1/files/" + HASH, new byte[7]);
        bucket.fail(500, "InternalError", false);
        ShippedFiles files = new ShippedFiles(bucket.storeIn(folder));
        assertThat(files.size(HASH)).contains(7L);
        assertThat(files.size("b".repeat(64))).isEmpty();
    }

    @Test
    void aServerThatIsDownIsPassing() {
        Store store = bucket.storeIn(folder);
        bucket.close();
        assertThatThrownBy(() -> store.mirror().pull(store.runs())).isInstanceOf(Unavailable.class);
    }

    @Test
    void aFileThatGoesBetweenTheListAndTheFetchIsNotThere() {
        bucket.objects.put("v1/cache/a.json", new byte[1]);
        bucket.fail(404, "NoSuchKey", false);
        Store store = bucket.storeIn(folder);
        store.mirror().pull(store.cache());
        assertThat(store.cache()).isEmptyDirectory();
    }

    /** A link to itself fails for root too, unlike a file's permissions. */
    @Test
    void whatTheDiskCannotGiveIsNotMissing() throws IOException {
        Path loop = Files.createSymbolicLink(folder.resolve("loop"), folder.resolve("loop"));
        assertThatThrownBy(() -> Disk.list(loop)).isInstanceOf(Unavailable.class);
        assertThatThrownBy(() -> Disk.readJson(loop, String.class))
                .isInstanceOf(Unavailable.class)
                .hasMessageContaining(loop.toString());
    }

    @Test
    void aStrayFileHasNothingBelowIt() throws IOException {
        Path stray = Files.createFile(folder.resolve(".DS_Store"));
        for (Path path : new Path[] {folder.resolve("missing"), stray}) {
            assertThat(Disk.list(path)).isEmpty();
            assertThat(Disk.readJson(path.resolve("key/status.json"), String.class))
                    .isEmpty();
        }
    }
}
