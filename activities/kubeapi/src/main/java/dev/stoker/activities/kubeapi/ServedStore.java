package dev.stoker.activities.kubeapi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.store.StoreAddress;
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

/** The store of a worker that the chart installed, reached through the API server with the user's own rights. */
public final class ServedStore implements Remote {
    private static final Duration TRANSFER_TIMEOUT = Duration.ofMinutes(30);
    private static final int RETRIES_WHEN_BUSY = 5;

    private final Supplier<KubeContext> cluster;
    private final String namespace;

    private @Nullable KubeApi api;
    private @Nullable StoreAccess access;
    private @Nullable StoreRoute route;

    /** {@code namespace} is that of the runs. It connects on first use. */
    public ServedStore(Supplier<KubeContext> cluster, String namespace) {

        this.cluster = cluster;
        this.namespace = namespace;
    }

    public Store store(Map<String, String> env) {
        return StoreAddress.served(namespace).openCopy(env, origin(() -> Optional.of(cluster.get())), this);
    }

    /**
     * The store of {@code STOKER_STORE}, for what runs on this machine. If that is a worker's, it is the folder of copies
     * for the current context's cluster, and nothing is sent from it.
     */
    public static Store own(Map<String, String> env) {
        StoreAddress address = StoreAddress.fromEnvironment(env);
        return address.kind() == StoreAddress.Kind.SERVED
                ? address.openCopy(env, origin(() -> KubeContext.current(env)), null)
                : address.open(env);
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
            if (access == null) {
                access = StoreAccess.find(api(), namespace).orElse(null);
            }
            return access != null;
        } catch (KubernetesClientException e) {
            throw failure(ApiError.isTransient(e), ApiError.message(e));
        }
    }

    private synchronized KubeApi api() {
        if (api == null) {
            api = new KubeApi(cluster.get().config());
        }
        return api;
    }

    /** Why the store is reached by a port-forward, if it is. */
    public Optional<String> detour() {
        return route().detour();
    }

    private synchronized StoreRoute route() {
        if (!exists()) {
            throw failure(
                    false,
                    "the namespace '" + namespace + "' has no Secret " + StoreAccess.SECRET
                            + "; add it to the chart's jobNamespaces");
        }
        if (route == null) {
            try {
                route = RouteFinder.find(api(), requireNonNull(access));
            } catch (Unavailable e) {
                throw failure(true, Texts.reason(e));
            }
        }
        return route;
    }

    /** A forward leads to one pod, which may be gone. So after a failure the way is chosen again. */
    private synchronized void forget(StoreRoute failed) {
        if (failed.equals(route)) {
            route = null;
            failed.close();
        }
    }

    private synchronized HttpRequest.Builder request(StoreRoute way, String path) {
        return way.http()
                .newHttpRequestBuilder()
                .uri(way.url() + StoreAccess.PATH + path)
                .timeout(TRANSFER_TIMEOUT.toSeconds(), TimeUnit.SECONDS)
                .header(StoreAccess.NAMESPACE_HEADER, namespace)
                .header(StoreAccess.TOKEN_HEADER, requireNonNull(access).token());
    }

    private record Response(int code, String body) {}

    private interface Call {
        Response make(StoreRoute way) throws IOException;
    }

    /** The body of a good answer. A worker or an API server that is busy is asked a few more times. */
    private String callWithRetries(String key, Call call) throws IOException {
        Response response = make(call);
        for (int retry = 1; response.code == 429 && retry <= RETRIES_WHEN_BUSY; retry++) {
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100L << retry));
            response = make(call);
        }
        if (response.code == 404 && response.body.equals(StoreAccess.NO_SUCH_FILE)) {
            throw new NoSuchFileException(key);
        } else if (response.code / 100 != 2) {
            throw failure(response.code, response.body);
        }
        return response.body;
    }

    private Response make(Call call) throws IOException {
        StoreRoute way = route();
        try {
            return call.make(way);
        } catch (Unavailable e) {
            forget(way);
            throw e;
        }
    }

    private Response send(StoreRoute way, HttpRequest.Builder request) {
        HttpResponse<String> response = await(way.http().sendAsync(request.build(), String.class));
        return new Response(response.code(), response.body());
    }

    /** The API server answers in JSON, and the worker in plain text. A 401 is transient only from the API server, where it means an expired token. */
    private RuntimeException failure(int code, String body) {
        Optional<String> ofApiServer =
                parse(body, JsonNode.class).map(status -> status.path("message").textValue());
        boolean isTransient = code >= 500 || code == 408 || code == 429 || (code == 401 && ofApiServer.isPresent());
        return failure(isTransient, Texts.cut(ofApiServer.orElse(body), 500) + " (" + code + ")");
    }

    private RuntimeException failure(boolean isTransient, String reason) {
        String message = "cannot use the store " + StoreAddress.served(namespace) + ": " + reason;
        return isTransient ? new Unavailable(message) : new Refused(message);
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
            return future.orTimeout(TRANSFER_TIMEOUT.toSeconds(), TimeUnit.SECONDS)
                    .join();
        } catch (CompletionException e) {
            throw failure(true, Texts.reason(e));
        }
    }

    @Override
    public List<Entry> list(String prefix) throws IOException {
        String body =
                callWithRetries(prefix, way -> send(way, request(way, "?prefix=" + URLEncoder.encode(prefix, UTF_8))));
        return List.of(
                parse(body, Entry[].class).orElseThrow(() -> failure(true, "its list of files arrived damaged")));
    }

    @Override
    public void get(String key, Path target) throws IOException {
        callWithRetries(key, way -> download(way, key, target));
    }

    private Response download(StoreRoute way, String key, Path target) throws IOException {
        Files.deleteIfExists(target);
        try (FileChannel file = FileChannel.open(target, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            HttpResponse<AsyncBody> response =
                    await(way.http().consumeBytes(request(way, key).build(), (buffers, body) -> {
                        for (ByteBuffer buffer : buffers) {
                            while (buffer.hasRemaining()) {
                                file.write(buffer);
                            }
                        }
                        body.consume();
                    }));
            response.body().consume();
            await(response.body().done());
            return new Response(
                    response.code(), response.isSuccessful() ? "" : new String(Files.readAllBytes(target), UTF_8));
        }
    }

    @Override
    public void put(String key, Path source) throws IOException {
        callWithRetries(key, way -> {
            try (InputStream in = Files.newInputStream(source)) {
                return send(way, request(way, key).put("application/octet-stream", in, Files.size(source)));
            }
        });
    }

    @Override
    public void delete(String key) {
        throw failure(false, "only its worker deletes from it");
    }

    @Override
    public synchronized void close() {
        if (route != null) {
            forget(route);
        }
        if (api != null) {
            api.close();
        }
        api = null;
    }
}
