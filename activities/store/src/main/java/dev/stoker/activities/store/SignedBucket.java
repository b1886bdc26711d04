package dev.stoker.activities.store;

import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3Configuration;
import software.amazon.awssdk.services.s3.S3ServiceClientConfiguration;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/**
 * Lets a pod read one artifact, or write one part of one, in an S3 store with no credentials of its own. A URL is a secret,
 * and is good for one object and a few minutes. Methods throw as a {@link Remote} does.
 */
public final class SignedBucket implements AutoCloseable {
    private static final Duration VALIDITY = Duration.ofMinutes(15);

    private final Store store;
    private final S3Remote remote;
    private final Optional<URI> endpoint;
    private @Nullable S3Presigner presigner;

    private SignedBucket(Store store, S3Remote remote, Optional<URI> endpoint) {
        this.store = store;
        this.remote = remote;
        this.endpoint = endpoint;
    }

    /** Empty unless the store is in S3. {@code endpoint} is the server as pods see it, if that differs. */
    public static Optional<SignedBucket> of(Store store, Optional<URI> endpoint) {
        return store.mirror().remote() instanceof S3Remote s3
                ? Optional.of(new SignedBucket(store, s3, endpoint))
                : Optional.empty();
    }

    public String getUrl(String key) throws IOException {
        String object = objectKey(key);
        return remote.call(
                "read",
                s3 -> presigner(s3)
                        .presignGetObject(sign -> sign.signatureDuration(VALIDITY)
                                .getObjectRequest(
                                        get -> get.bucket(remote.bucket()).key(object)))
                        .url()
                        .toString());
    }

    /** Begins a multipart upload, and drops any that a worker which has died left open for this key. */
    public OpenUpload begin(String key) throws IOException {
        String object = objectKey(key);
        return remote.call("write to", s3 -> {
            abortEarlier(s3, object);
            return new OpenUpload(
                    object,
                    s3.createMultipartUpload(request ->
                                    request.bucket(remote.bucket()).key(object).contentType(FileRange.CONTENT_TYPE))
                            .uploadId());
        });
    }

    private void abortEarlier(S3Client s3, String object) {
        try {
            s3.listMultipartUploads(request -> request.bucket(remote.bucket()).prefix(object)).uploads().stream()
                    .filter(upload -> upload.key().equals(object))
                    .forEach(upload -> S3Uploader.abort(s3, remote.bucket(), object, upload.uploadId()));
        } catch (AwsServiceException e) {
            // Listing them needs a right of its own, which a worker can do without.
            LoggerFactory.getLogger(SignedBucket.class).debug("cannot list open uploads: {}", Texts.reason(e));
        }
    }

    /** Only the worker can complete it, and its URLs are of no use once it is completed or closed. */
    public final class OpenUpload implements AutoCloseable {
        private final String object;
        private final String id;
        private boolean completed;

        private OpenUpload(String object, String id) {
            this.object = object;
            this.id = id;
        }

        /** The length is part of what is signed. */
        public String partUrl(int number, long length) throws IOException {
            return remote.call(
                    "write to",
                    s3 -> presigner(s3)
                            .presignUploadPart(sign -> sign.signatureDuration(VALIDITY)
                                    .uploadPartRequest(part -> part.bucket(remote.bucket())
                                            .key(object)
                                            .uploadId(id)
                                            .partNumber(number)
                                            .contentLength(length)))
                            .url()
                            .toString());
        }

        public void complete(List<String> tags) throws IOException {
            List<CompletedPart> parts = IntStream.range(0, tags.size())
                    .mapToObj(i -> CompletedPart.builder()
                            .partNumber(i + 1)
                            .eTag(tags.get(i))
                            .build())
                    .toList();
            remote.call(
                    "write to",
                    s3 -> s3.completeMultipartUpload(request -> request.bucket(remote.bucket())
                            .key(object)
                            .uploadId(id)
                            .multipartUpload(upload -> upload.parts(parts))));
            completed = true;
        }

        @Override
        public void close() {
            if (!completed) {
                S3Uploader.abort(remote.client(), remote.bucket(), object, id);
            }
        }
    }

    private String objectKey(String key) {
        return remote.objectKey(store.layout().keyOf(new ArtifactStore(store).file(key)));
    }

    private synchronized S3Presigner presigner(S3Client s3) {
        if (presigner == null) {
            S3ServiceClientConfiguration own = s3.serviceClientConfiguration();
            Optional<URI> server = endpoint.or(() -> remote.endpoint().map(URI::create));
            S3Presigner.Builder builder = S3Presigner.builder()
                    .region(own.region())
                    .credentialsProvider(own.credentialsProvider())
                    .serviceConfiguration(S3Configuration.builder()
                            .pathStyleAccessEnabled(server.isPresent())
                            .build());
            server.ifPresent(builder::endpointOverride);
            presigner = builder.build();
        }
        return presigner;
    }

    @Override
    public synchronized void close() {
        if (presigner != null) {
            presigner.close();
        }
    }
}
