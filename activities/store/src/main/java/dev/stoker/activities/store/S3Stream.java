package dev.stoker.activities.store;

import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/** Uploads bytes whose number is not known beforehand, and holds one part of them at a time. Only {@link #finish} makes the object. */
final class S3Stream extends OutputStream {
    private static final int FIRST_BUFFER_BYTES = 1 << 16;

    private final S3Client s3;
    private final String bucket;
    private final String key;
    private final int partSize;
    private final List<CompletedPart> parts = new ArrayList<>();
    private byte[] buffer = new byte[0];
    private int filled;
    private @Nullable String uploadId;

    S3Stream(S3Client s3, String bucket, String key, int partSize) {
        this.s3 = s3;
        this.bucket = bucket;
        this.key = key;
        this.partSize = partSize;
    }

    @Override
    public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        int done = 0;
        while (done < length) {
            if (filled == partSize) {
                sendPart();
            } else if (filled == buffer.length) {
                buffer = Arrays.copyOf(buffer, Math.min(partSize, Math.max(FIRST_BUFFER_BYTES, filled * 4)));
            }
            int count = Math.min(length - done, buffer.length - filled);
            System.arraycopy(bytes, offset + done, buffer, filled, count);
            filled += count;
            done += count;
        }
    }

    void finish() {
        if (uploadId == null) {
            s3.putObject(request -> request.bucket(bucket).key(key), body());
            return;
        }
        sendPart();
        s3.completeMultipartUpload(request ->
                request.bucket(bucket).key(key).uploadId(uploadId).multipartUpload(upload -> upload.parts(parts)));
        uploadId = null;
    }

    /** Drops the parts of an upload that was not finished. */
    void discard() {
        if (uploadId != null) {
            S3Uploader.abort(s3, bucket, key, uploadId);
        }
    }

    private void sendPart() {
        if (uploadId == null) {
            uploadId = s3.createMultipartUpload(
                            request -> request.bucket(bucket).key(key).contentType(FileRange.CONTENT_TYPE))
                    .uploadId();
        }
        int number = parts.size() + 1;
        String eTag = s3.uploadPart(
                        request -> request.bucket(bucket)
                                .key(key)
                                .uploadId(uploadId)
                                .partNumber(number),
                        body())
                .eTag();
        parts.add(CompletedPart.builder().partNumber(number).eTag(eTag).build());
        filled = 0;
    }

    private RequestBody body() {
        return RequestBody.fromContentProvider(
                () -> new ByteArrayInputStream(buffer, 0, filled), filled, FileRange.CONTENT_TYPE);
    }
}
