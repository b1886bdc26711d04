package dev.stoker.runners.dataproc;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.api.client.http.HttpResponseException;
import com.google.api.client.http.javanet.NetHttpTransport;
import com.google.api.client.json.gson.GsonFactory;
import com.google.api.gax.core.CredentialsProvider;
import com.google.api.gax.core.FixedCredentialsProvider;
import com.google.api.gax.core.NoCredentialsProvider;
import com.google.api.gax.rpc.ApiException;
import com.google.api.services.storage.Storage;
import com.google.auth.http.HttpCredentialsAdapter;
import com.google.auth.oauth2.GoogleCredentials;
import com.google.cloud.dataproc.v1.ClusterControllerClient;
import com.google.cloud.dataproc.v1.ClusterControllerSettings;
import com.google.cloud.dataproc.v1.JobControllerClient;
import com.google.cloud.dataproc.v1.JobControllerSettings;
import com.google.common.base.Throwables;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Google's clients, each made when it is first needed. An emulator is given no credentials. */
final class Google implements AutoCloseable {
    private static final String EMULATOR = "STOKER_DATAPROC_EMULATOR";
    private static final String SCOPE = "https://www.googleapis.com/auth/cloud-platform";

    private final @Nullable String emulator;
    private final Map<String, ClusterControllerClient> clusters = new HashMap<>();
    private final Map<String, JobControllerClient> jobs = new HashMap<>();
    private @Nullable Storage storage;

    Google(Map<String, String> env) {
        this.emulator = env.get(EMULATOR);
    }

    synchronized ClusterControllerClient clusters(String region) throws IOException {
        if (!clusters.containsKey(region)) {
            clusters.put(
                    region,
                    ClusterControllerClient.create(ClusterControllerSettings.newHttpJsonBuilder()
                            .setEndpoint(endpoint(region))
                            .setCredentialsProvider(credentials())
                            .build()));
        }
        return requireNonNull(clusters.get(region));
    }

    synchronized JobControllerClient jobs(String region) throws IOException {
        if (!jobs.containsKey(region)) {
            jobs.put(
                    region,
                    JobControllerClient.create(JobControllerSettings.newHttpJsonBuilder()
                            .setEndpoint(endpoint(region))
                            .setCredentialsProvider(credentials())
                            .build()));
        }
        return requireNonNull(jobs.get(region));
    }

    synchronized Storage storage() throws IOException {
        if (storage == null) {
            Storage.Builder builder = new Storage.Builder(
                            new NetHttpTransport(),
                            GsonFactory.getDefaultInstance(),
                            emulator == null
                                    ? new HttpCredentialsAdapter(credentials().getCredentials())
                                    : null)
                    .setApplicationName("stoker");
            storage = (emulator == null ? builder : builder.setRootUrl(emulator)).build();
        }
        return storage;
    }

    private String endpoint(String region) {
        if (emulator != null) {
            return emulator;
        }
        return (region.equals("global") ? "" : region + "-") + "dataproc.googleapis.com:443";
    }

    private CredentialsProvider credentials() {
        try {
            return emulator != null
                    ? NoCredentialsProvider.create()
                    : FixedCredentialsProvider.create(
                            GoogleCredentials.getApplicationDefault().createScoped(SCOPE));
        } catch (IOException e) {
            throw new Refused("the worker has no Google credentials: " + Texts.reason(e));
        }
    }

    interface Call<T> {
        T execute() throws IOException;
    }

    /**
     * Empty if the call ends with one of the {@code expected} HTTP codes. Throws {@link Refused} for a permanent error, and
     * {@link Unavailable} for any other.
     */
    static <T> Optional<T> call(Call<T> call, Integer... expected) throws IOException {
        try {
            return Optional.ofNullable(call.execute());
        } catch (ApiException | HttpResponseException e) {
            int code = e instanceof ApiException api
                    ? api.getStatusCode().getCode().getHttpStatusCode()
                    : ((HttpResponseException) e).getStatusCode();
            String reason = "Google answered " + code + ": " + errorMessage(e);
            if (List.of(expected).contains(code)) {
                return Optional.empty();
            } else if (List.of(400, 401, 403, 404).contains(code)
                    && !reason.toLowerCase(Locale.ROOT).contains("quota")) {
                throw new Refused(reason);
            }
            throw new Unavailable(reason, e);
        }
    }

    /** The libraries' own message is only the status line, and the reason is in the answer's body. */
    private static String errorMessage(Exception failure) {
        for (Throwable cause : Throwables.getCausalChain(failure)) {
            if (cause instanceof HttpResponseException answer && answer.getContent() != null) {
                try {
                    JsonNode body = Json.read(answer.getContent(), JsonNode.class);
                    return (body.has("error") ? body.path("error") : body)
                            .path("message")
                            .asText(answer.getContent());
                } catch (BadValue e) {
                    return Texts.cut(answer.getContent(), 300);
                }
            }
        }
        return Texts.reason(failure);
    }

    @Override
    public synchronized void close() {
        clusters.values().forEach(ClusterControllerClient::close);
        jobs.values().forEach(JobControllerClient::close);
    }
}
