package dev.stoker.runners.sagemaker;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.model.SageMaker;
import dev.stoker.definitions.value.Size;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;

/** An object in a job's bucket that may be too large for memory, or for one request. */
record StagedObject(Amazon amazon, SageMaker settings, String key) {
    private static final int PART_BYTES = 16 << 20;
    private static final long MAX_BYTES = 150L << 30;

    void write(InputStream content, long length) throws IOException {
        if (length > MAX_BYTES) {
            throw new Refused("its inputs have " + Size.shown(length) + ", and the most for SageMaker is 150 GiB");
        }
        String id = call(s3 -> s3.createMultipartUpload(
                        request -> request.bucket(settings.bucket()).key(key)))
                .uploadId();
        try {
            List<CompletedPart> parts = new ArrayList<>();
            byte[] buffer = new byte[(int) Math.min(PART_BYTES, length)];
            for (long done = 0; done < length; done += buffer.length) {
                parts.add(upload(id, parts.size() + 1, buffer, content.readNBytes(buffer, 0, buffer.length)));
            }
            call(s3 -> s3.completeMultipartUpload(request -> request.bucket(settings.bucket())
                    .key(key)
                    .uploadId(id)
                    .multipartUpload(upload -> upload.parts(parts))));
        } catch (IOException | RuntimeException e) {
            try {
                call(s3 -> s3.abortMultipartUpload(
                        request -> request.bucket(settings.bucket()).key(key).uploadId(id)));
            } catch (RuntimeException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
    }

    private CompletedPart upload(String id, int number, byte[] buffer, int length) {
        RequestBody body = RequestBody.fromContentProvider(
                () -> new ByteArrayInputStream(buffer, 0, length), length, "application/octet-stream");
        String tag = call(s3 -> s3.uploadPart(
                        request -> request.bucket(settings.bucket())
                                .key(key)
                                .uploadId(id)
                                .partNumber(number),
                        body))
                .eTag();
        return CompletedPart.builder().partNumber(number).eTag(tag).build();
    }

    Optional<InputStream> open() {
        return call(s3 -> {
            try {
                return Optional.of(s3.getObject(
                        request -> request.bucket(settings.bucket()).key(key)));
            } catch (NoSuchKeyException e) {
                return Optional.empty();
            }
        });
    }

    private <T> T call(Function<S3Client, T> request) {
        return amazon.call(settings.region(), clients -> request.apply(clients.s3()));
    }
}
