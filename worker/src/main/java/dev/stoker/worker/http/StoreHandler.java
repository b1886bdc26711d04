package dev.stoker.worker.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.io.ByteStreams;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Shares;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Serves each namespace its own part of the store, and takes large files from it. */
final class StoreHandler implements HttpHandler {
    static final String PATH = "/store/v1/";
    static final String NO_SUCH_FILE = "no such file";

    private final Store store;
    private final Function<String, Optional<String>> tokens;

    /** {@code tokens} gives a namespace's token. */
    StoreHandler(Store store, Function<String, Optional<String>> tokens) {
        this.store = store;
        this.tokens = tokens;
    }

    @Override
    public void handle(HttpExchange exchange) throws IOException {
        try {
            String namespace = header(exchange, StoreAccess.NAMESPACE_HEADER);
            byte[] given = header(exchange, StoreAccess.TOKEN_HEADER).getBytes(UTF_8);
            String key = exchange.getRequestURI().getPath().substring(PATH.length());
            if (tokens.apply(namespace)
                    .filter(token -> MessageDigest.isEqual(token.getBytes(UTF_8), given))
                    .isEmpty()) {
                WorkerServer.answer(exchange, 401, "the worker does not know that namespace and token");
            } else if (exchange.getRequestMethod().equals("PUT")) {
                put(exchange, key);
            } else if (key.isEmpty()) {
                list(
                        exchange,
                        requireNonNullElse(exchange.getRequestURI().getQuery(), "")
                                .replaceFirst("^prefix=", ""),
                        new Shares(store).of(namespace));
            } else {
                get(
                        exchange,
                        store.file(key)
                                .filter(file -> isShipped(key)
                                        || new Shares(store).of(namespace).test(key)));
            }
        } catch (Refused e) {
            WorkerServer.answer(exchange, 403, e.getMessage());
        } catch (Unavailable e) {
            WorkerServer.answer(exchange, 503, e.getMessage());
        } catch (IOException | RuntimeException e) {
            WorkerServer.answer(exchange, 500, Texts.reason(e));
        } finally {
            exchange.close();
        }
    }

    private static String header(HttpExchange exchange, String name) {
        return requireNonNullElse(exchange.getRequestHeaders().getFirst(name), "");
    }

    /** Only whoever has a shipped file, or the run that names it, knows its hash. */
    private static boolean isShipped(String key) {
        return key.matches("files/[0-9a-f]{64}");
    }

    private void list(HttpExchange exchange, String prefix, Predicate<String> shared) throws IOException {
        Map<String, Remote.Entry> found = new TreeMap<>();
        Remote remote = store.mirror().remote();
        Stream.concat(remote == null ? Stream.empty() : remote.list(prefix).stream(), store.entries(prefix).stream())
                .filter(entry -> (isShipped(prefix) && entry.key().equals(prefix)) || shared.test(entry.key()))
                .forEach(entry ->
                        found.merge(entry.key(), entry, (one, other) -> one.size() > other.size() ? one : other));
        WorkerServer.answer(exchange, 200, Json.write(List.copyOf(found.values())));
    }

    private void get(HttpExchange exchange, Optional<Path> allowed) throws IOException {
        allowed.ifPresent(file -> store.mirror().pull(file, file::equals));
        Path file = allowed.filter(Store::isFile).orElse(null);
        if (file == null) {
            WorkerServer.answer(exchange, 404, NO_SUCH_FILE);
            return;
        }
        try (InputStream in = Files.newInputStream(file)) {
            long length = Files.size(file);
            exchange.sendResponseHeaders(200, length == 0 ? -1 : length);
            ByteStreams.limit(in, length).transferTo(exchange.getResponseBody());
        }
    }

    private void put(HttpExchange exchange, String key) throws IOException {
        if (!isShipped(key)) {
            WorkerServer.answer(exchange, 400, "only a run's large files can be written");
            return;
        }
        Path target = store.root().resolve(key);
        Path part = store.part(target);
        try {
            Files.copy(ByteStreams.limit(exchange.getRequestBody(), Limits.LARGE_FILE_BYTES), part);
            if (!key.endsWith(ShippedFiles.hash(part))) {
                WorkerServer.answer(exchange, 400, "the file does not have the hash that it is named by");
                return;
            }
            store.mirror().push(Files.move(part, target, StandardCopyOption.ATOMIC_MOVE));
            WorkerServer.answer(exchange, 200, "");
        } finally {
            Files.deleteIfExists(part);
        }
    }
}
