package dev.stoker.worker.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.io.ByteStreams;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.activities.calendar.CalendarShares;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;

/** Serves each namespace its own part of the store, and takes large files from it. */
final class StoreHandler implements HttpHandler {
    private static final String BUSY = "the worker is serving too many requests; try again";

    /** The tenant of every request whose token is still being checked. No namespace has this name. */
    private static final String UNAUTHENTICATED = "";

    private final Store store;
    private final Function<String, Optional<String>> tokens;
    private final RequestThreads threads;

    /** {@code tokens} gives a namespace's token. */
    StoreHandler(Store store, Function<String, Optional<String>> tokens, RequestThreads threads) {
        this.store = store;
        this.tokens = tokens;
        this.threads = threads;
    }

    /** A failure that comes after the answer has begun ends the connection, so the caller sees that it was cut. */
    @Override
    public void handle(HttpExchange exchange) throws IOException {
        try {
            String namespace = header(exchange, StoreAccess.NAMESPACE_HEADER);
            if (!threads.admit(UNAUTHENTICATED)) {
                respond(exchange, 429, BUSY);
            } else if (!hasToken(exchange, namespace)) {
                respond(exchange, 401, "the worker does not know that namespace and token");
            } else if (!threads.admit(namespace)) {
                respond(exchange, 429, BUSY);
            } else {
                serve(exchange, namespace);
            }
        } catch (NoSuchFileException e) {
            respond(exchange, 404, StoreAccess.NO_SUCH_FILE);
        } catch (Refused e) {
            respond(exchange, 403, e.getMessage());
        } catch (Unavailable e) {
            respond(exchange, 503, e.getMessage());
        } catch (IOException | RuntimeException e) {
            respond(exchange, 500, Texts.reason(e));
        } finally {
            threads.release();
            exchange.close();
        }
    }

    private boolean hasToken(HttpExchange exchange, String namespace) {
        byte[] given = header(exchange, StoreAccess.TOKEN_HEADER).getBytes(UTF_8);
        return tokens.apply(namespace)
                .filter(token -> MessageDigest.isEqual(token.getBytes(UTF_8), given))
                .isPresent();
    }

    private void serve(HttpExchange exchange, String namespace) throws IOException {
        String key = exchange.getRequestURI().getPath().substring(StoreAccess.PATH.length());
        Predicate<String> shared = new NamespaceShares(store).of(namespace).or(new CalendarShares(store, namespace));
        if (exchange.getRequestMethod().equals("PUT")) {
            put(exchange, key);
        } else if (key.isEmpty()) {
            String query = requireNonNullElse(exchange.getRequestURI().getQuery(), "");
            list(exchange, query.replaceFirst("^prefix=", ""), shared);
        } else {
            Optional<Path> allowed = store.file(key).filter(file -> isShipped(key) || shared.test(key));
            if (allowed.filter(file -> file.startsWith(store.layout().artifacts()))
                    .isPresent()) {
                getArtifact(exchange, key);
            } else {
                get(exchange, allowed);
            }
        }
    }

    /** The admission ends first, since the server reads the rest of the request before even a short answer, and may wait for it. */
    private void respond(HttpExchange exchange, int code, String text) throws IOException {
        threads.release();
        WorkerServer.respond(exchange, code, text);
    }

    private void send(HttpExchange exchange, InputStream in, long length) throws IOException {
        threads.setWaitingForClient(true);
        exchange.sendResponseHeaders(200, length == 0 ? -1 : length);
        copy(ByteStreams.limit(in, length), exchange.getResponseBody());
    }

    private void copy(InputStream in, OutputStream out) throws IOException {
        byte[] buffer = new byte[16 << 10];
        threads.setWaitingForClient(true);
        for (int read = in.read(buffer); read >= 0; read = in.read(buffer)) {
            out.write(buffer, 0, read);
            threads.setWaitingForClient(true);
        }
        threads.setWaitingForClient(false);
    }

    private static String header(HttpExchange exchange, String name) {
        return requireNonNullElse(exchange.getRequestHeaders().getFirst(name), "");
    }

    /** Any namespace may read a shipped file by its hash, which only those who have the file or its run can know. */
    private static boolean isShipped(String key) {
        return key.matches("files/[0-9a-f]{64}");
    }

    private void list(HttpExchange exchange, String prefix, Predicate<String> shared) throws IOException {
        Map<String, Remote.Entry> found = new TreeMap<>();
        Remote remote = store.mirror().remote();
        List<Remote.Entry> entries = new ArrayList<>(remote == null ? List.of() : remote.list(prefix));
        entries.addAll(store.entries(prefix));
        for (Remote.Entry entry : entries) {
            boolean isNamedByHash = isShipped(prefix) && entry.key().equals(prefix);
            if (isNamedByHash || shared.test(entry.key())) {
                // Logs only grow, so the larger of the bucket's copy and this worker's is the newer.
                found.merge(entry.key(), entry, (one, other) -> one.size() > other.size() ? one : other);
            }
        }
        byte[] body = Json.write(List.copyOf(found.values())).getBytes(UTF_8);
        exchange.getResponseHeaders().set("Content-Type", "text/plain; charset=utf-8");
        send(exchange, new ByteArrayInputStream(body), body.length);
    }

    /** It is streamed from where it is kept, since a copy could fill this worker's disk. */
    private void getArtifact(HttpExchange exchange, String key) throws IOException {
        ArtifactStore artifacts = new ArtifactStore(store);
        long size = artifacts.size(key).orElseThrow(() -> new NoSuchFileException(key));
        try (InputStream in = artifacts.read(key)) {
            send(exchange, in, size);
        }
    }

    private void get(HttpExchange exchange, Optional<Path> allowed) throws IOException {
        allowed.ifPresent(file -> store.mirror().pull(file, file::equals));
        Path file = allowed.filter(Disk::isFile).orElse(null);
        if (file == null) {
            respond(exchange, 404, StoreAccess.NO_SUCH_FILE);
            return;
        }
        try (InputStream in = Files.newInputStream(file)) {
            send(exchange, in, Files.size(file));
        }
    }

    private void put(HttpExchange exchange, String key) throws IOException {
        if (!isShipped(key)) {
            respond(exchange, 400, "only a run's large files can be written");
            return;
        }
        Path target = store.root().resolve(key);
        Path part = store.part(target);
        try {
            try (OutputStream out = Files.newOutputStream(part)) {
                copy(ByteStreams.limit(exchange.getRequestBody(), Limits.LARGE_FILE_BYTES), out);
            }
            if (!key.endsWith(ShippedFiles.hash(part))) {
                respond(exchange, 400, "the file does not have the hash that it is named by");
                return;
            }
            store.mirror().push(Files.move(part, target, StandardCopyOption.ATOMIC_MOVE));
            respond(exchange, 200, "");
        } finally {
            Files.deleteIfExists(part);
        }
    }
}
