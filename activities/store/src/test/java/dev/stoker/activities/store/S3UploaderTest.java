package dev.stoker.activities.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Unavailable;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class S3UploaderTest {
    private final Bucket bucket = new Bucket();
    private S3Remote remote;

    @TempDir
    Path folder;

    @BeforeEach
    void connect() {
        remote = new S3Remote("s3://bucket", bucket.env(folder), new S3Uploader(100, 40));
    }

    @AfterEach
    void close() {
        remote.close();
        bucket.close();
    }

    private byte[] put(int size) throws IOException {
        byte[] content = new byte[size];
        new Random(size).nextBytes(content);
        remote.put("files/a", Files.write(folder.resolve("a"), content));
        return content;
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "100, 0", "101, 3", "120, 3", "121, 4"})
    void onlyAFileAboveTheThresholdGoesInParts(int size, int parts) throws IOException {
        byte[] content = put(size);
        assertThat(bucket.objects.get("v1/files/a")).isEqualTo(content);
        assertThat(bucket.multipartRequests)
                .filteredOn(request -> request.startsWith("part"))
                .hasSize(parts);
    }

    @Test
    void aPartThatFailsIsSentAgainAlone() throws IOException {
        bucket.multipartFaults.put("part 2", Map.entry(500, "InternalError"));
        byte[] content = put(110);
        assertThat(bucket.objects.get("v1/files/a")).isEqualTo(content);
        assertThat(bucket.multipartRequests)
                .containsExactly("create", "part 1", "part 2", "part 2", "part 3", "complete");
    }

    @ParameterizedTest
    @CsvSource({
        "part 2, 403, AccessDenied, Refused",
        "part 3, 404, NoSuchUpload, Unavailable",
        "complete, 400, InvalidPart, Refused"
    })
    void aFailedUploadIsAbortedAndLeavesTheOldObject(String request, int status, String code, String thrown)
            throws IOException {
        byte[] old = put(10);
        bucket.multipartFaults.put(request, Map.entry(status, code));

        assertThatThrownBy(() -> put(110))
                .hasMessageContaining(code)
                .matches(failure -> failure.getClass().getSimpleName().equals(thrown));
        assertThat(bucket.multipartRequests).endsWith(request, "abort");
        assertThat(bucket.parts).isEmpty();
        assertThat(bucket.objects.get("v1/files/a")).isEqualTo(old);
    }

    @Test
    void anAbortThatIsDeniedDoesNotHideWhyTheUploadFailed() {
        bucket.multipartFaults.put("part 1", Map.entry(409, "OperationAborted"));
        bucket.multipartFaults.put("abort", Map.entry(403, "AccessDenied"));
        assertThatThrownBy(() -> put(110)).isInstanceOf(Unavailable.class).hasMessageContaining("OperationAborted");
    }

    @Test
    void aMissingFileIsThisMachinesTrouble() {
        assertThatThrownBy(() -> remote.put("files/a", folder.resolve("none"))).isInstanceOf(NoSuchFileException.class);
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "40, 0", "41, 2", "120, 3"})
    void aStreamGoesInPartsOnceItOutgrowsOne(int size, int parts) throws IOException {
        byte[] content = new byte[size];
        new Random(size).nextBytes(content);

        long written = remote.write("a", out -> new ByteArrayInputStream(content).transferTo(out));

        assertThat(written).isEqualTo(size);
        assertThat(bucket.objects.get("v1/a")).isEqualTo(content);
        assertThat(bucket.multipartRequests)
                .filteredOn(request -> request.startsWith("part"))
                .hasSize(parts);
    }

    @Test
    void aStreamWhoseWriterFailsLeavesNothing() {
        assertThatThrownBy(() -> remote.write("a", out -> {
                    out.write(new byte[100]);
                    out.close();
                    throw new IOException("the file changed");
                }))
                .hasMessage("the file changed");

        assertThat(bucket.multipartRequests).endsWith("abort");
        assertThat(bucket.objects).isEmpty();
    }
}
