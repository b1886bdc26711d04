package dev.stoker.activities.store;

import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/**
 * Uploads a file to S3, in parts if it is large, so that a dropped connection costs one part and not the whole file. The
 * SDK splits uploads by itself only in its asynchronous client, which needs Netty or a native library.
 *
 * @param threshold the largest file that goes in one request
 */
record S3Uploader(long threshold, long partSize) {
    /** The threshold is above the limit of a step's log file, so the most frequent uploads stay one request each. */
    static final S3Uploader DEFAULT = new S3Uploader(128 << 20, 16 << 20);

    /** S3's own limit. */
    private static final int MAX_PARTS = 10_000;

    /** Sends as much as the file holds when it is opened, since a log may be growing. */
    void upload(S3Client s3, String bucket, String key, FileChannel file) throws IOException {
        FileRange whole = new FileRange(file, 0, file.size());
        if (whole.length() <= threshold) {
            s3.putObject(request -> request.bucket(bucket).key(key), whole.body());
        } else {
            uploadInParts(s3, bucket, key, whole);
        }
    }

    private void uploadInParts(S3Client s3, String bucket, String key, FileRange whole) {
        String id = s3.createMultipartUpload(
                        request -> request.bucket(bucket).key(key).contentType(FileRange.CONTENT_TYPE))
                .uploadId();
        try {
            List<CompletedPart> parts = new ArrayList<>();
            for (FileRange range : split(whole)) {
                int number = parts.size() + 1;
                String eTag = s3.uploadPart(
                                request -> request.bucket(bucket)
                                        .key(key)
                                        .uploadId(id)
                                        .partNumber(number),
                                range.body())
                        .eTag();
                parts.add(CompletedPart.builder().partNumber(number).eTag(eTag).build());
            }
            s3.completeMultipartUpload(request ->
                    request.bucket(bucket).key(key).uploadId(id).multipartUpload(upload -> upload.parts(parts)));
        } catch (RuntimeException e) {
            abort(s3, bucket, key, id);
            throw e;
        }
    }

    private List<FileRange> split(FileRange whole) {
        long size = Math.max(partSize, whole.length() / MAX_PARTS + 1);
        List<FileRange> ranges = new ArrayList<>();
        for (long start = 0; start < whole.length(); start += size) {
            ranges.add(new FileRange(whole.file(), start, Math.min(size, whole.length() - start)));
        }
        return ranges;
    }

    /** S3 keeps and bills the parts of an unfinished upload. A failure here must not hide the one that caused it. */
    static void abort(S3Client s3, String bucket, String key, String id) {
        try {
            s3.abortMultipartUpload(request -> request.bucket(bucket).key(key).uploadId(id));
        } catch (RuntimeException e) {
            LoggerFactory.getLogger(S3Uploader.class)
                    .warn(
                            "cannot abort the upload to s3://{}/{}, so its parts may remain: {}",
                            bucket,
                            key,
                            Texts.reason(e));
        }
    }
}
