package dev.stoker.activities.calendar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.stoker.workflows.state.Standing;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileWaitsTest {
    @TempDir
    Path folder;

    @BeforeEach
    void makeFiles() throws IOException {
        for (String name : List.of("in/a/part-1.csv", "in/b/deep/_SUCCESS", "inner/x", "private/key")) {
            Files.createDirectories(folder.resolve(name).getParent());
            Files.writeString(folder.resolve(name), "");
        }
        Files.createSymbolicLink(folder.resolve("in/link"), folder.resolve("private"));
        Files.createSymbolicLink(folder.resolve("in/current"), folder.resolve("in/b"));
        Files.createSymbolicLink(folder.resolve("in/b/loop"), folder.resolve("in"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    in/a/part-1.csv   | MET     | in/a/part-1.csv
    in/*/part-?.csv   | MET     | in/a/part-1.csv
    in/**/_SUCCESS    | MET     | in/b/deep/_SUCCESS
    in/c*/deep/_S*    | MET     | in/current/deep/_SUCCESS
    in/c*/**SUCCESS   | MET     | in/current/deep/_SUCCESS
    in/{a/part-1.csv} | MET     | in/a/part-1.csv
    in/?/deep/        | MET     | in/b/deep
    in/**/absent      | WAITING |
    in/l*/**          | WAITING |
    in/none/*/[       | REFUSED |
    in/*/_SUCCESS     | WAITING |
    in/none/*         | WAITING |
    in/link/key       | WAITING |
    in/link/*         | WAITING |
    in/*/key          | WAITING |
    in/../private/key | REFUSED |
    in*/x             | REFUSED |
    inner/x           | REFUSED |
    private/absent    | REFUSED |
    in/[              | REFUSED |
    """)
    void aWaitSeesOnlyTheListedPlaces(String file, Standing.Verdict verdict, String found) {
        Standing standing = new FileWaits(List.of(folder + "/in"), true, Map.of()).look(folder + "/" + file);

        assertThat(standing.verdict()).as(standing.message()).isEqualTo(verdict);
        assertThat(standing.outputs()).isEqualTo(found == null ? Map.of() : Map.of("path", folder + "/" + found));
    }

    @Test
    void withNoPlacesOnlyAWorkerThatAllowsLocalStepsLooks() {
        String file = folder + "/private/key";
        assertThat(new FileWaits(List.of(), true, Map.of()).look(file).verdict())
                .isEqualTo(Standing.Verdict.MET);
        assertThat(new FileWaits(List.of(), false, Map.of()).look(file).message())
                .contains("by the rule 'waitPlaces'");
    }

    @Test
    void objectsAreFoundByListingAndOnlyInListedBuckets() throws IOException {
        List<String> asked = new CopyOnWriteArrayList<>();
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            asked.add(exchange.getRequestURI().getPath());
            String prefix = exchange.getRequestURI().getQuery().replaceFirst(".*prefix=([^&]*).*", "$1");
            byte[] body = Stream.of("day/_SUCCESS.tmp", "day/part-1")
                    .filter(key -> key.startsWith(prefix))
                    .map(key -> "<Contents><Key>" + key + "</Key></Contents>")
                    .collect(Collectors.joining("", "<ListBucketResult>", "</ListBucketResult>"))
                    .getBytes(UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
        Map<String, String> env = Map.of(
                "AWS_ENDPOINT_URL", "http://127.0.0.1:" + server.getAddress().getPort(), "AWS_ACCESS_KEY_ID", "dummy");
        try (FileWaits waits = new FileWaits(List.of("s3://landing"), false, env)) {
            assertThat(waits.look("s3://landing/day/_SUCCESS").verdict()).isEqualTo(Standing.Verdict.WAITING);
            assertThat(waits.look("s3a://landing/day/part-*").outputs())
                    .containsEntry("path", "s3a://landing/day/part-1");
            assertThat(waits.look("s3://landing-secret/day/part-1").verdict()).isEqualTo(Standing.Verdict.REFUSED);
            assertThat(asked).containsOnly("/landing");
        } finally {
            server.stop(0);
        }
    }

    @Test
    void aGlobReadsOnlyTheFoldersThatCanHoldAMatch() throws IOException {
        for (int part = 0; part < 20; part++) {
            Files.createFile(folder.resolve("in/a/other-" + part));
        }
        AtomicInteger read = new AtomicInteger();

        assertThat(new DiskGlob(folder.resolve("in"), path -> true, read::incrementAndGet).find("[ab]/deep/_*"))
                .contains(folder.resolve("in/b/deep/_SUCCESS"));
        assertThat(read).hasValueLessThan(10);
    }
}
