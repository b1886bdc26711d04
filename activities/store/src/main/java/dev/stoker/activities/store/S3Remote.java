package dev.stoker.activities.store;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;

/** A store in an S3 bucket. Credentials, region and endpoint come from the AWS SDK's usual variables and files. */
final class S3Remote implements Remote {
    /** Codes that come with a status of 4xx, and that the SDK itself does not count as throttling or a skewed clock. */
    private static final Set<String> TRANSIENT_CODES = Set.of(
            "RequestTimeout",
            "IncompleteBody",
            "OperationAborted",
            "ExpiredToken",
            "TokenRefreshRequired",
            "NoSuchUpload");

    private final String bucket;
    private final String base;
    private final Map<String, String> env;
    private final S3Uploader uploader;
    private @Nullable S3Client client;

    S3Remote(String url, Map<String, String> env) {
        this(url, env, S3Uploader.DEFAULT);
    }

    S3Remote(String url, Map<String, String> env, S3Uploader uploader) {
        Matcher parts = Pattern.compile("s3a?://([a-z0-9][a-z0-9.-]+)/*(.*?)/*").matcher(url);
        if (!parts.matches()) {
            throw new BadValue("STOKER_STORE: " + Texts.quote(url) + " is not s3://BUCKET or s3://BUCKET/PREFIX");
        }
        this.bucket = parts.group(1);
        this.base = (parts.group(2).isEmpty() ? "" : parts.group(2) + "/") + StoreLayout.VERSION + "/";
        this.env = env;
        this.uploader = uploader;
    }

    /** Identifies the server, since one bucket name can exist on several. */
    String origin() {
        return endpoint().map(url -> url.replaceAll("/+$", "")).orElseGet(() -> AwsOrigin.of(env));
    }

    String bucket() {
        return bucket;
    }

    String objectKey(String key) {
        return base + key;
    }

    Optional<String> endpoint() {
        return variable("AWS_ENDPOINT_URL_S3").or(() -> variable("AWS_ENDPOINT_URL"));
    }

    synchronized S3Client client() {
        if (client == null) {
            // Many servers other than Amazon's refuse the SDK's newer checksums.
            S3ClientBuilder builder = S3Client.builder()
                    .httpClient(UrlConnectionHttpClient.create())
                    .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                    .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED);
            Optional<String> endpoint = endpoint();
            endpoint.ifPresent(url -> builder.endpointOverride(URI.create(url)).forcePathStyle(true));
            variable("AWS_REGION")
                    .or(() -> endpoint.map(any -> "us-east-1"))
                    .map(Region::of)
                    .ifPresent(builder::region);
            if (variable("AWS_ACCESS_KEY_ID").isPresent()
                    && variable("AWS_SESSION_TOKEN").isEmpty()) {
                builder.credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create(
                        env.get("AWS_ACCESS_KEY_ID"), env.getOrDefault("AWS_SECRET_ACCESS_KEY", "-"))));
            }
            try {
                client = builder.build();
            } catch (SdkException | NullPointerException e) {
                // The SDK throws these for a missing region, and for an endpoint with no scheme.
                throw new Refused(problem("use", e));
            }
        }
        return client;
    }

    private Optional<String> variable(String name) {
        return Optional.ofNullable(env.get(name)).filter(value -> !value.isEmpty());
    }

    interface Call<T> {
        T on(S3Client s3) throws IOException;
    }

    <T> T call(String verb, Call<T> call) throws IOException {
        try {
            return call.on(client());
        } catch (NoSuchKeyException e) {
            throw new NoSuchFileException("s3://" + bucket);
        } catch (AwsServiceException e) {
            throw isTransient(e) ? new Unavailable(problem(verb, e)) : new Refused(problem(verb, e));
        } catch (SdkException | UncheckedIOException e) {
            // No answer came. That includes a lack of credentials, since a role's are fetched over the network.
            throw new Unavailable(problem(verb, e));
        } catch (IllegalArgumentException e) {
            throw new Refused(problem(verb, e));
        }
    }

    static boolean isTransient(AwsServiceException failure) {
        int status = failure.statusCode();
        AwsErrorDetails details = failure.awsErrorDetails();
        return (status >= 500 && status != 501)
                || status == 408
                || status == 409
                || failure.isThrottlingException()
                || failure.isClockSkewException()
                || (details != null && TRANSIENT_CODES.contains(String.valueOf(details.errorCode())));
    }

    private String problem(String verb, RuntimeException failure) {
        return "cannot " + verb + " the store s3://" + bucket + ": " + Texts.reason(failure);
    }

    @Override
    public List<Entry> list(String prefix) throws IOException {
        return call("read", s3 -> {
            var pages =
                    s3.listObjectsV2Paginator(request -> request.bucket(bucket).prefix(base + prefix));
            return pages.contents().stream()
                    .filter(object -> !object.key().endsWith("/"))
                    .map(object ->
                            new Entry(object.key().substring(base.length()), object.size(), object.lastModified()))
                    .toList();
        });
    }

    @Override
    public void get(String key, Path target) throws IOException {
        call("read", s3 -> s3.getObject(request -> request.bucket(bucket).key(base + key), target));
    }

    @Override
    public void put(String key, Path source) throws IOException {
        try (FileChannel file = FileChannel.open(source)) {
            call("write to", s3 -> {
                uploader.upload(s3, bucket, base + key, file);
                return key;
            });
        }
    }

    @Override
    public InputStream open(String key) throws IOException {
        ResponseInputStream<GetObjectResponse> body = call(
                "read", s3 -> s3.getObject(request -> request.bucket(bucket).key(base + key)));
        return new S3Download(body, "cannot read the store s3://" + bucket);
    }

    @Override
    public <T> T write(String key, Content<T> content) throws IOException {
        return call("write to", s3 -> {
            S3Stream out = new S3Stream(s3, bucket, base + key, Math.toIntExact(uploader.partSize()));
            try {
                T result = content.writeTo(out);
                out.finish();
                return result;
            } finally {
                out.discard();
            }
        });
    }

    @Override
    public void delete(String key) throws IOException {
        call(
                "delete from",
                s3 -> s3.deleteObject(request -> request.bucket(bucket).key(base + key)));
    }

    @Override
    public synchronized void close() {
        if (client != null) {
            client.close();
            client = null;
        }
    }
}
