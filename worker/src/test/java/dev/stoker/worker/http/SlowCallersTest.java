package dev.stoker.worker.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.activities.store.Store;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SlowCallersTest {
    private static final Duration NEVER = Duration.ofHours(1);
    private static final String HALF_A_HEAD = "GET /healthz HTTP/1.1\r\nHo";

    private final List<Socket> callers = new ArrayList<>();
    private WorkerServer server;
    private Store store;

    @TempDir
    Path folder;

    private void serve(Duration timeout) {
        store = new Store(folder);
        server = new WorkerServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                new RequestThreads.Capacity(8, 4, timeout, timeout));
        server.share(store, Optional::of);
    }

    @AfterEach
    void stop() throws IOException {
        for (Socket caller : callers) {
            caller.close();
        }
        server.close();
        // An upload that is cut short removes its part, which must not race with the folder's removal.
        await().atMost(Duration.ofMinutes(1)).until(() -> server.threads() == 0);
    }

    private Socket send(String text) throws IOException {
        Socket caller = new Socket(InetAddress.getLoopbackAddress(), server.port());
        callers.add(caller);
        caller.setSoTimeout(60_000);
        caller.getOutputStream().write(text.getBytes(UTF_8));
        return caller;
    }

    private static String request(String line, String namespace, int promised) {
        return line + " HTTP/1.1\r\nConnection: close\r\nContent-Length: " + promised + "\r\n"
                + StoreAccess.NAMESPACE_HEADER + ": " + namespace + "\r\n" + StoreAccess.TOKEN_HEADER + ": " + namespace
                + "\r\n\r\n";
    }

    private static String halfAnUpload(String namespace) {
        return request("PUT " + StoreAccess.PATH + "files/" + "a".repeat(64), namespace, 10) + "half";
    }

    private static String answer(Socket caller) throws IOException {
        try {
            return new String(caller.getInputStream().readAllBytes(), UTF_8);
        } catch (SocketException reset) {
            return "";
        }
    }

    private void awaitUploads(int count) {
        await().atMost(Duration.ofMinutes(1)).until(() -> {
            String[] parts = store.files().toFile().list();
            return parts != null && parts.length == count;
        });
    }

    @Test
    void aProbeIsAnsweredAmongManyMoreStalledCallersThanThreads() throws IOException {
        serve(NEVER);
        for (int i = 0; i < 12; i++) {
            send("");
            send(HALF_A_HEAD);
            send(request("POST /healthz", "a", 10));
        }
        // A probe is tried again too, and on a starved machine one can be taken for a stalled caller.
        await().atMost(Duration.ofMinutes(1))
                .until(() -> answer(send(request("GET /healthz", "a", 0))).startsWith("HTTP/1.1 200"));
        assertThat(server.threads()).isLessThanOrEqualTo(8);
    }

    @Test
    void oneNamespacesStalledUploadsLeaveRoomForAnother() throws IOException {
        serve(NEVER);
        for (int i = 1; i <= 2; i++) {
            send(halfAnUpload("a"));
            awaitUploads(i);
        }
        String list = "GET " + StoreAccess.PATH + "?prefix=runs/";
        assertThat(answer(send(request(list, "a", 0)))).startsWith("HTTP/1.1 429");
        assertThat(answer(send(request(list, "b", 0)))).startsWith("HTTP/1.1 200");
    }

    @Test
    void aCallerThatStallsIsHungUpOn() throws IOException {
        serve(Duration.ofMillis(200));
        for (Socket caller : List.of(send(HALF_A_HEAD), send(halfAnUpload("a")))) {
            assertThat(answer(caller)).isEmpty();
        }
    }
}
