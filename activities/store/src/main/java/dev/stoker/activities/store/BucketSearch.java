package dev.stoker.activities.store;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Looks for objects in any bucket, with the credentials that the store would use. Only listing is needed. */
public final class BucketSearch implements AutoCloseable {
    private final S3Remote connection;

    public BucketSearch(Map<String, String> env) {
        this.connection = new S3Remote("s3://unused", env);
    }

    /** Gives {@code search} the keys with a prefix, which are fetched as it asks for them. Throws {@link Refused} or {@link Unavailable}. */
    public Optional<String> find(String bucket, String prefix, Function<Stream<String>, Optional<String>> search) {
        String problem = "cannot list s3://" + bucket + ": ";
        try {
            return search.apply(
                    connection
                            .client()
                            .listObjectsV2Paginator(
                                    request -> request.bucket(bucket).prefix(prefix))
                            .contents()
                            .stream()
                            .map(S3Object::key));
        } catch (AwsServiceException e) {
            throw S3Remote.isTransient(e)
                    ? new Unavailable(problem + Texts.reason(e))
                    : new Refused(problem + Texts.reason(e));
        } catch (SdkException | UncheckedIOException e) {
            throw new Unavailable(problem + Texts.reason(e));
        } catch (IllegalArgumentException e) {
            throw new Refused(problem + Texts.reason(e));
        }
    }

    @Override
    public void close() {
        connection.close();
    }
}
