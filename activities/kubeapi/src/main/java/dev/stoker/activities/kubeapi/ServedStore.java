package dev.stoker.activities.kubeapi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.http.AsyncBody;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.HttpResponse;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The store of a worker that the chart installed, reached through the API server's proxy with the user's own rights. */
public final class ServedStore implements Remote {
    private static final Duration PATIENCE = Duration.ofMinutes(30);
    private static final int MORE_TRIES = 5;

    private final Supplier<KubeContext> cluster;
    private final String namespace;
    private @Nullable KubeApi api;
    private @Nullable StoreAccess access;

    /** {@code namespace} is that of the runs. It connects on first use. */
    public ServedStore(Supplier<KubeContext> cluster, String namespace) {
        this.cluster = cluster;
        this.namespace = namespace;
    }

    public Store store(Map<String, String> env) {
        return Store.elsewhere(env, Store.IN_CLUSTER + namespace, origin(() -> Optional.of(cluster.get())), this);
    }

    /**
     * The store of {@code STOKER_STORE}, for what runs on this machine. If that is a worker's, it is the folder of copies
     * for the current context's cluster, and nothing is sent from it.
     */
    public static Store own(Map<String, String> env) {
        String set = env.getOrDefault("STOKER_STORE", "");
        return set.startsWith(Store.IN_CLUSTER)
                ? Store.elsewhere(env, set, origin(() -> KubeContext.current(env)), null)
                : Store.fromEnvironment(env);
    }

    private static String origin(Supplier<Optional<KubeContext>> cluster) {
        try {
            return cluster.get().map(KubeContext::identity).orElse("");
        } catch (RuntimeException e) {
            // Local runs need no cluster, and whatever does need it meets this failure again before it copies anything.
            return "";
        }
    }

    /** Whether the chart serves the namespace. Throws {@link Refused} or {@link Unavailable} if that cannot be known. */
    public synchronized boolean exists() {
        try {
            access =
                    access != null ? access : StoreAccess.find(api(), namespace).orElse(null);
            return access != null;
        } catch (KubernetesClientException e) {
            throw failure(ApiError.of(e) == ApiError.PASSING, ApiError.message(e));
        }
    }

    private synchronized KubeApi api() {
        api = api != null ? api : new KubeApi(cluster.get().config());
        return api;
    }

    private HttpRequest.Builder request(String path) {
        if (!exists()) {
            throw failure(
                    false,
                    "the namespace '" + namespace + "' has no Secret " + StoreAccess.SECRET
                            + "; add it to the chart's jobNamespaces");
        }
        StoreAccess to = requireNonNull(access);
        String proxy = "api/v1/namespaces/" + to.workerNamespace() + "/services/" + to.service() + ":http/proxy";
        return api().client()
                .getHttpClient()
                .newHttpRequestBuilder()
                .uri(api().client().getMasterUrl().toString().replaceAll("/$", "") + "/" + proxy + StoreAccess.PATH
                        + path)
                .timeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .header(StoreAccess.NAMESPACE_HEADER, namespace)
                .header(StoreAccess.TOKEN_HEADER, to.token());
    }

    private record Answer(int code, String body) {}

    private interface Call {
        Answer make() throws IOException;
    }

    /** The body of a good answer. A worker or an API server that is busy is asked a few more times. */
    private String ask(String key, Call call) throws IOException {
        Answer answer = call.make();
        for (int tries = 1; answer.code == 429 && tries <= MORE_TRIES; tries++) {
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100L << tries));
            answer = call.make();
        }
        if (answer.code == 404 && answer.body.equals(StoreAccess.NO_SUCH_FILE)) {
            throw new NoSuchFileException(key);
        } else if (answer.code / 100 != 2) {
            throw failure(answer.code, answer.body);
        }
        return answer.body;
    }

    private Answer send(HttpRequest.Builder request) {
        HttpResponse<String> response = await(api().client().getHttpClient().sendAsync(request.build(), String.class));
        return new Answer(response.code(), response.body());
    }

    /** The API server answers in JSON, and the worker in plain text. Only the API server's 401, an expired token, may pass. */
    private RuntimeException failure(int code, String body) {
        Optional<String> ofApiServer =
                parse(body, JsonNode.class).map(status -> status.path("message").textValue());
        boolean passing = code >= 500 || code == 408 || code == 429 || (code == 401 && ofApiServer.isPresent());
        return failure(passing, Texts.cut(ofApiServer.orElse(body), 500) + " (" + code + ")");
    }

    private RuntimeException failure(boolean passing, String reason) {
        String message = "cannot use the store " + Store.IN_CLUSTER + namespace + ": " + reason;
        return passing ? new Unavailable(message) : new Refused(message);
    }

    private static <T> Optional<T> parse(String body, Class<T> type) {
        try {
            return Optional.ofNullable(Json.read(body, type));
        } catch (BadValue e) {
            return Optional.empty();
        }
    }

    private <T> T await(CompletableFuture<T> future) {
        try {
            return future.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
        } catch (CompletionException e) {
            throw failure(true, Texts.reason(e));
        }
    }

    @Override
    public List<Entry> list(String prefix) throws IOException {
        String body = ask(prefix, () -> send(request("?prefix=" + URLEncoder.encode(prefix, UTF_8))));
        return List.of(
                parse(body, Entry[].class).orElseThrow(() -> failure(true, "its list of files arrived damaged")));
    }

    @Override
    public void get(String key, Path target) throws IOException {
        ask(key, () -> download(key, target));
    }

    private Answer download(String key, Path target) throws IOException {
        Files.deleteIfExists(target);
        try (FileChannel file = FileChannel.open(target, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            HttpResponse<AsyncBody> response = await(api().client()
                    .getHttpClient()
                    .consumeBytes(request(key).build(), (buffers, body) -> {
                        for (ByteBuffer buffer : buffers) {
                            while (buffer.hasRemaining()) {
                                file.write(buffer);
                            }
                        }
                        body.consume();
                    }));
            response.body().consume();
            await(response.body().done());
            return new Answer(
                    response.code(), response.isSuccessful() ? "" : new String(Files.readAllBytes(target), UTF_8));
        }
    }

    @Override
    public void put(String key, Path source) throws IOException {
        ask(key, () -> {
            try (InputStream in = Files.newInputStream(source)) {
                return send(request(key).put("application/octet-stream", in, Files.size(source)));
            }
        });
    }

    @Override
    public void delete(String key) {
        throw failure(false, "only its worker deletes from it");
    }

    @Override
    public synchronized void close() {
        Optional.ofNullable(api).ifPresent(KubeApi::close);
        api = null;
    }
}
