package dev.stoker.worker.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.Namespaces;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.runners.kubernetes.policy.Policy;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A worker's probes, and its store for those who have a {@link StoreAccess}. */
public final class WorkerServer implements AutoCloseable {
    /** The JDK's server takes its limits only from system properties, which it reads once. Times are in seconds. */
    private static final Map<String, String> LIMITS = Map.of(
            "jdk.httpserver.maxConnections", "10000",
            "sun.net.httpserver.idleInterval", "10",
            "sun.net.httpserver.maxReqTime", "3600",
            "sun.net.httpserver.maxRspTime", "3600");

    /** A burst of connections must not make the kernel drop a probe's. */
    private static final int BACKLOG = 1_024;

    private final HttpServer server;
    private final RequestThreads threads;
    private volatile boolean ready;
    private @Nullable KubeApi api;

    /** Listens at once. Its readiness probe fails until {@link #markReady}. */
    public WorkerServer(InetSocketAddress address) {
        this(address, RequestThreads.Capacity.DEFAULT);
    }

    WorkerServer(InetSocketAddress address, RequestThreads.Capacity capacity) {
        LIMITS.forEach(System.getProperties()::putIfAbsent);
        try {
            server = HttpServer.create(address, BACKLOG);
        } catch (IOException e) {
            throw new Refused(
                    "cannot listen on " + address.getHostString() + ":" + address.getPort() + ": " + Texts.reason(e));
        }
        threads = new RequestThreads(capacity);
        server.setExecutor(threads);
        server.createContext("/healthz", exchange -> respond(exchange, 200, "ok"));
        server.createContext("/readyz", this::respondWithReadiness);
        server.start();
    }

    private void respondWithReadiness(HttpExchange exchange) throws IOException {
        if (ready) {
            respond(exchange, 200, "ok");
        } else {
            respond(exchange, 503, "waiting for Temporal");
        }
    }

    public int port() {
        return server.getAddress().getPort();
    }

    int threads() {
        return threads.size();
    }

    public void markReady() {
        ready = true;
    }

    /** Serves the store to the namespaces that the policy allows. */
    public void share(Store store, KubeContext cluster, Policy policy) {
        KubeApi kubernetes = new KubeApi(cluster.config());
        api = kubernetes;
        LoadingCache<String, Optional<String>> tokens = CacheBuilder.newBuilder()
                .maximumSize(1_000)
                .expireAfterWrite(Duration.ofSeconds(5))
                .build(CacheLoader.from(namespace -> {
                    try {
                        return StoreAccess.find(kubernetes, policy.checkNamespace(Namespaces.checked(namespace)))
                                .map(StoreAccess::token);
                    } catch (Refused e) {
                        return Optional.empty();
                    }
                }));
        share(store, tokens::getUnchecked);
    }

    void share(Store store, Function<String, Optional<String>> tokens) {
        server.createContext(StoreAccess.PATH, new StoreHandler(store, tokens, threads));
    }

    static void respond(HttpExchange exchange, int code, String text) throws IOException {
        byte[] body = text.getBytes(UTF_8);
        exchange.getResponseHeaders().set("Content-Type", "text/plain; charset=utf-8");
        exchange.sendResponseHeaders(code, body.length == 0 ? -1 : body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }

    @Override
    public void close() {
        server.stop(0);
        threads.close();
        if (api != null) {
            api.close();
        }
    }
}
