package dev.stoker.runners.sagemaker;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.client.builder.AwsClientBuilder;
import software.amazon.awssdk.awscore.client.builder.AwsSyncClientBuilder;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.cloudwatchlogs.CloudWatchLogsClient;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.sagemaker.SageMakerClient;
import software.amazon.awssdk.utils.SdkAutoCloseable;

/** Amazon's clients, by region. Credentials come from the SDK's usual places. */
final class Amazon implements AutoCloseable {
    /** One region's clients. */
    record Clients(SageMakerClient jobs, S3Client s3, CloudWatchLogsClient logs) {}

    private static final String EMULATOR = "STOKER_SAGEMAKER_EMULATOR";
    private static final String TRANSIENT_CODES =
            "ResourceLimitExceeded|ExpiredToken.*|RequestTimeout.*|RequestExpired|RequestTimeTooSkewed|OperationAborted.*";

    private final @Nullable String emulator;
    private final Map<String, Clients> regions = new ConcurrentHashMap<>();
    private volatile boolean hasHadCredentials;

    Amazon(Map<String, String> env) {
        this.emulator = env.get(EMULATOR);
    }

    /** Throws {@link Refused} for a permanent error, and {@link Unavailable} for one that a retry may get past. */
    <T> T call(String region, Function<Clients, T> call) {
        try {
            T answer = call.apply(regions.computeIfAbsent(region, this::connect));
            hasHadCredentials = true;
            return answer;
        } catch (SdkException e) {
            throw classify(e, hasHadCredentials);
        }
    }

    /**
     * Missing credentials are a permanent error only if there have never been any. Otherwise the service that issues them
     * has failed to renew them, which can pass.
     */
    static RuntimeException classify(SdkException failure, boolean hasHadCredentials) {
        if (failure instanceof AwsServiceException answer) {
            AwsErrorDetails details = answer.awsErrorDetails();
            String code = details == null || details.errorCode() == null
                    ? String.valueOf(answer.statusCode())
                    : details.errorCode();
            String reason = "Amazon answered " + code + ": "
                    + (details == null ? Texts.reason(answer) : details.errorMessage());
            boolean isTransient = answer.statusCode() >= 500
                    || answer.statusCode() == 408
                    || answer.isThrottlingException()
                    || code.matches(TRANSIENT_CODES);
            return isTransient ? new Unavailable(reason, answer) : new Refused(reason);
        }
        return !hasHadCredentials && Texts.reason(failure).contains("Unable to load credentials")
                ? new Refused("the worker has no AWS credentials")
                : new Unavailable("Amazon cannot be reached: " + Texts.reason(failure), failure);
    }

    private Clients connect(String region) {
        if (!Region.regions().contains(Region.of(region))) {
            throw new Refused("AWS has no region " + Texts.quote(region));
        }
        return new Clients(
                build(SageMakerClient.builder(), region),
                build(S3Client.builder().forcePathStyle(emulator != null), region),
                build(CloudWatchLogsClient.builder(), region));
    }

    /** An emulator is given made-up credentials. */
    private <B extends AwsClientBuilder<B, C> & AwsSyncClientBuilder<B, C>, C> C build(B builder, String region) {
        builder.region(Region.of(region)).httpClient(UrlConnectionHttpClient.create());
        if (emulator != null) {
            builder.endpointOverride(URI.create(emulator))
                    .credentialsProvider(
                            StaticCredentialsProvider.create(AwsBasicCredentials.create("emulator", "emulator")));
        }
        return builder.build();
    }

    @Override
    public void close() {
        regions.values()
                .forEach(clients ->
                        Stream.of(clients.jobs(), clients.s3(), clients.logs()).forEach(SdkAutoCloseable::close));
    }
}
