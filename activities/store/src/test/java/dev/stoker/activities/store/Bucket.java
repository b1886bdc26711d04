package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** As much of S3 as the store uses, on loopback, with faults to order. */
public final class Bucket implements AutoCloseable {
    public final Map<String, byte[]> objects = new ConcurrentSkipListMap<>();

    /** The parts of the one multipart upload, by number, until it is completed or aborted. */
    final Map<Integer, byte[]> parts = new ConcurrentSkipListMap<>();

    /** Each request of a multipart upload: create, part N, complete or abort. */
    final List<String> multipartRequests = new CopyOnWriteArrayList<>();

    /** By multipart request, the status and code with which it fails once. */
    final Map<String, Map.Entry<Integer, String>> multipartFaults = new ConcurrentHashMap<>();

    private final HttpServer server;
    private volatile int status;
    private volatile String code = "";
    private volatile boolean listsFail;

    public Bucket() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::handle);
        server.start();
    }

    /** The store as a machine with this home folder has it. */
    public Store storeIn(Path home) {
        return Store.fromEnvironment(env(home));
    }

    Map<String, String> env(Path home) {
        return Map.of(
                "STOKER_STORE",
                "s3://bucket",
                "HOME",
                home.toString(),
                "AWS_ENDPOINT_URL",
                "http://127.0.0.1:" + server.getAddress().getPort(),
                "AWS_ACCESS_KEY_ID",
                "dummy");
    }

    void fail(int withStatus, String withCode, boolean listsToo) {
        code = withCode;
        listsFail = listsToo;
        status = withStatus;
    }

    void recover() {
        status = 0;
    }

    private void handle(HttpExchange exchange) throws IOException {
        byte[] body = exchange.getRequestBody().readAllBytes();
        String query = String.valueOf(exchange.getRequestURI().getQuery());
        String key = exchange.getRequestURI().getPath().replaceFirst("^/bucket/?", "");
        if (status != 0 && (listsFail || !key.isEmpty())) {
            answer(exchange, status, error(code));
        } else if (query.contains("upload") && !key.isEmpty()) {
            multipart(exchange, key, query, body);
        } else if (key.isEmpty()) {
            answer(exchange, 200, list(query.replaceFirst(".*prefix=([^&]*).*", "$1")));
        } else if (exchange.getRequestMethod().equals("PUT")) {
            objects.put(key, unchunked(exchange, body));
            answer(exchange, 200, "");
        } else if (exchange.getRequestMethod().equals("DELETE")) {
            objects.remove(key);
            answer(exchange, 204, "");
        } else if (!objects.containsKey(key)) {
            answer(exchange, 404, error("NoSuchKey"));
        } else {
            answer(exchange, 200, new String(objects.get(key), UTF_8));
        }
    }

    private void multipart(HttpExchange exchange, String key, String query, byte[] body) throws IOException {
        String number = query.replaceFirst(".*partNumber=(\\d+).*", "$1");
        String request =
                switch (exchange.getRequestMethod()) {
                    case "PUT" -> "part " + number;
                    case "DELETE" -> "abort";
                    default -> query.contains("uploadId=id") ? "complete" : "create";
                };
        multipartRequests.add(request);
        Map.Entry<Integer, String> fault = multipartFaults.remove(request);
        if (fault != null) {
            answer(exchange, fault.getKey(), error(fault.getValue()));
            return;
        }
        switch (request) {
            case "create" ->
                answer(
                        exchange,
                        200,
                        "<InitiateMultipartUploadResult><UploadId>id</UploadId></InitiateMultipartUploadResult>");
            case "complete" -> {
                objects.put(key, assemble(new String(body, UTF_8)));
                parts.clear();
                answer(exchange, 200, "<CompleteMultipartUploadResult/>");
            }
            case "abort" -> {
                parts.clear();
                answer(exchange, 204, "");
            }
            default -> {
                parts.put(Integer.valueOf(number), unchunked(exchange, body));
                exchange.getResponseHeaders().add("ETag", "tag-" + number);
                answer(exchange, 200, "");
            }
        }
    }

    /** Joins the parts whose tags the request lists, in its order. */
    private byte[] assemble(String request) {
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        Pattern.compile("tag-(\\d+)")
                .matcher(request)
                .results()
                .forEach(tag -> whole.writeBytes(parts.get(Integer.valueOf(tag.group(1)))));
        return whole.toByteArray();
    }

    private static String error(String code) {
        return "<Error><Code>" + code + "</Code><Message>" + code + "</Message></Error>";
    }

    /** The tests' files are small enough for one signed chunk. */
    private static byte[] unchunked(HttpExchange exchange, byte[] body) {
        String length = exchange.getRequestHeaders().getFirst("x-amz-decoded-content-length");
        int start = new String(body, UTF_8).indexOf("\r\n") + 2;
        return length == null ? body : Arrays.copyOfRange(body, start, start + Integer.parseInt(length));
    }

    private String list(String prefix) {
        return objects.entrySet().stream()
                .filter(object -> object.getKey().startsWith(prefix))
                .map(object -> "<Contents><Key>" + object.getKey() + "</Key><Size>" + object.getValue().length
                        + "</Size><LastModified>2100-01-01T00:00:00Z</LastModified></Contents>")
                .collect(Collectors.joining("", "<ListBucketResult>", "</ListBucketResult>"));
    }

    private static void answer(HttpExchange exchange, int status, String text) throws IOException {
        byte[] body = text.getBytes(UTF_8);
        exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
