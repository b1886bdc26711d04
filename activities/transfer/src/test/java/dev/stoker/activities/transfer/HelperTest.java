package dev.stoker.activities.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The helper, with a bucket on loopback. Its URLs are known beforehand, so all requests are written before it starts. */
class HelperTest {
    private static final int PART = PartDownload.PART;

    @TempDir
    Path root;

    private final Map<String, byte[]> bodies = new ConcurrentSkipListMap<>();
    private final Queue<String> faults = new ConcurrentLinkedQueue<>();
    private final ByteArrayOutputStream asked = new ByteArrayOutputStream();
    private final HelperRequests requests = new HelperRequests(asked);
    private HttpServer bucket;

    @BeforeEach
    void startBucket() throws IOException {
        bucket = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        bucket.createContext("/", this::answer);
        bucket.start();
    }

    @AfterEach
    void stopBucket() {
        bucket.stop(0);
    }

    private void answer(HttpExchange call) throws IOException {
        byte[] sent = call.getRequestBody().readAllBytes();
        String key = call.getRequestURI().getPath().substring(1);
        String fault = faults.poll();
        String range = call.getRequestHeaders().getFirst("Range");
        byte[] body = bodies.getOrDefault(key, new byte[1]);
        int status = 200;
        if (fault != null) {
            status = Integer.parseInt(fault.substring(0, 3));
            body = ("<Code>" + fault.substring(4) + "</Code>").getBytes(UTF_8);
        } else if (call.getRequestMethod().equals("PUT")) {
            bodies.put(key, sent);
            call.getResponseHeaders().add("ETag", "tag-" + key);
        } else if (range != null) {
            String[] ends = range.split("[=-]");
            status = 206;
            call.getResponseHeaders().add("Content-Range", "bytes " + ends[1] + "-" + ends[2] + "/" + body.length);
            body = Arrays.copyOfRange(body, Integer.parseInt(ends[1]), Integer.parseInt(ends[2]) + 1);
        }
        call.sendResponseHeaders(status, body.length);
        call.getResponseBody().write(body);
        call.close();
    }

    private void url(Object key) throws IOException {
        requests.url("http://127.0.0.1:" + bucket.getAddress().getPort() + "/" + key + "?signature=secret");
    }

    private HelperReplies serve() throws IOException {
        requests.end();
        ByteArrayOutputStream replies = new ByteArrayOutputStream();
        replies.writeBytes("a warning of the JVM\n".getBytes(UTF_8));
        new HelperServer(root, new ByteArrayInputStream(asked.toByteArray()), replies).serve();
        asked.reset();
        return new HelperReplies(new ByteArrayInputStream(replies.toByteArray()));
    }

    private static List<Integer> lengthsAsked(HelperReplies replies) throws IOException {
        List<Integer> lengths = new ArrayList<>();
        replies.sign(new HelperRequests(OutputStream.nullOutputStream()), (part, length) -> {
            lengths.add(length);
            assertThat(part).isEqualTo(lengths.size());
            return "";
        });
        return lengths;
    }

    private Packed stored(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Packed packed = Packer.pack(Files.writeString(root.resolve("source"), text), bytes);
        bodies.put("object", bytes.toByteArray());
        return packed;
    }

    @Test
    void moreThanItsMemoryGoesUpAndComesDownInPartsThoughRequestsFail() throws IOException {
        byte[] content = new byte[7 * PART];
        new Random(1).nextBytes(content);
        Path model =
                Files.write(Files.createDirectory(root.resolve("artifacts")).resolve("model"), content);
        requests.upload("model", PART);
        for (int part = 1; part <= 8; part++) {
            url(part);
        }
        faults.add("503 SlowDown");
        HelperReplies replies = serve();
        assertThat(lengthsAsked(replies)).hasSize(8).endsWith(PART, 3 * 512);
        Packed packed = new Packed(replies.digest(), Packer.size(model));
        assertThat(replies.tags(8)).startsWith("tag-1", "tag-2").endsWith("tag-8");

        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        bodies.values().forEach(whole::writeBytes);
        bodies.put("object", whole.toByteArray());
        requests.download("model", packed);
        for (int part = 1; part <= 8; part++) {
            url("object");
        }
        faults.add("500 InternalError");
        assertThat(lengthsAsked(serve())).hasSize(8);
        assertThat(Files.mismatch(root.resolve("inputs/model"), model)).isEqualTo(-1);
    }

    @ParameterizedTest
    @CsvSource(quoteCharacter = '"', textBlock = """
            404 NoSuchKey,    LOST_INPUT, its input 'in' is gone from the store
            404 NoSuchBucket, REFUSED,    answered its pod with 404 NoSuchBucket
            403 AccessDenied, REFUSED,    answered its pod with 403 AccessDenied
            400 ExpiredToken, PASSING,    answered its pod with 400 ExpiredToken
            503 SlowDown,     PASSING,    answered its pod with 503 SlowDown
            200 AnotherFile,  LOST_INPUT, "its input 'in' is damaged in the store: it has 24 bytes, not 2048"
            """)
    void aRefusalHasItsKindAndShowsNoUrl(String fault, HelperFailure.Kind kind, String message) throws IOException {
        faults.addAll(List.of(fault, fault, fault));
        requests.download("in", stored("text"));
        url("object");
        HelperReplies replies = serve();
        assertThatThrownBy(() -> lengthsAsked(replies))
                .hasMessageEndingWith(message)
                .hasMessageNotContaining("secret")
                .isInstanceOfSatisfying(
                        HelperFailure.class,
                        failure -> assertThat(failure.kind()).isEqualTo(kind));
        assertThat(root.resolve("inputs")).isEmptyDirectory();
    }

    @Test
    void aLaterHelperKeepsWholeInputsAndClearsHalfOnes() throws IOException {
        Packed packed = stored("text");
        Files.createDirectories(root.resolve("inputs/rows/.unpacking-1/artifact"));
        Files.writeString(root.resolve("inputs/rows/0"), "kept");
        requests.folder("rows");
        for (String path : List.of("rows/0", "rows/1", "../out")) {
            requests.input(path, packed);
            asked.writeBytes(bodies.get("object"));
        }
        HelperReplies replies = serve();
        replies.done();
        replies.done();
        assertThatThrownBy(replies::done).hasMessageContaining("'../out' is not a name below inputs");
        assertThat(root.resolve("inputs/rows").toFile().list()).containsOnly("0", "1");
        assertThat(root.resolve("inputs/rows/0")).hasContent("kept");
        assertThat(root.resolve("inputs/rows/1")).hasContent("text");
    }

    @Test
    void theJarRunsAloneInAnAsciiLocaleAndALaterHelperEndsAnEarlierOne() throws Exception {
        Path jar = Files.write(root.resolve("helper.jar"), HelperJar.bytes());
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin/java").toString(),
                "-jar",
                jar.toString(),
                HelperMain.SERVE,
                root.toString());
        builder.environment().clear();
        List<Process> helpers = new ArrayList<>();
        try {
            for (String name : List.of("é", "表")) {
                Process helper = builder.start();
                helpers.add(helper);
                new HelperRequests(helper.getOutputStream()).input(name, stored(name));
                helper.getOutputStream().write(bodies.get("object"));
                helper.getOutputStream().flush();
                new HelperReplies(helper.getInputStream()).done();
                assertThat(Files.readString(root.resolve("inputs").resolve(RawNames.path(RawNames.raw(name)))))
                        .isEqualTo(name);
            }
            assertThat(helpers.get(0).waitFor()).isOne();
            assertThat(helpers.get(1).isAlive()).isTrue();
        } finally {
            helpers.forEach(Process::destroyForcibly);
        }
    }
}
