package dev.stoker.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.support.Threads;
import dev.stoker.runners.local.ProcessTree;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** Stands on loopback between a worker and the real API server, and does what that cannot be asked to. */
public final class FaultyProxy implements AutoCloseable {
    public enum Action {
        PASS,
        /** Sends the request on, and hangs up without its answer. */
        LOSE_ANSWER,
        /** Passes on the answer's head, and then nothing. */
        MUTE,
        /** Passes on the first few thousand bytes. */
        CUT,
        THROTTLE,
        UNAVAILABLE,
        CONFLICT,
        UNAUTHORIZED
    }

    /** Decides from a request's head. */
    public volatile Function<String, Action> rule = head -> Action.PASS;

    private final ServerSocket socket = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
    private final int upstream = Processes.freePort();
    private final ProcessTree kubectl;
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("proxy"));

    public FaultyProxy() throws IOException {
        Path log = Processes.folder("proxy").resolve("log");
        kubectl = Processes.start(
                System.getenv(),
                log,
                log,
                List.of("kubectl", "proxy", "--address", "127.0.0.1", "--port", String.valueOf(upstream)));
        Processes.eventually("kubectl proxy", () -> Processes.read(log).contains("Starting to serve"));
        threads.execute(this::accept);
    }

    public String kubeconfig(String token) {
        return "---\n{apiVersion: v1, kind: Config, current-context: c, contexts: [{name: c, context: {cluster: c, user: u}}], users: [{name: u, user: {token: %s}}], clusters: [{name: c, cluster: {server: 'http://127.0.0.1:%d'}}]}"
                .formatted(token, socket.getLocalPort());
    }

    private void accept() {
        while (!socket.isClosed()) {
            try {
                Socket client = socket.accept();
                threads.execute(() -> quietly(() -> serve(client)));
            } catch (IOException e) {
                return;
            }
        }
    }

    private void serve(Socket client) throws IOException {
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), upstream)) {
            String head = head(client.getInputStream());
            Matcher length = Pattern.compile("(?i)content-length: (\\d+)").matcher(head);
            byte[] body = client.getInputStream().readNBytes(length.find() ? Integer.parseInt(length.group(1)) : 0);
            Action action = rule.apply(head);
            int code = Map.of(
                            Action.THROTTLE,
                            429,
                            Action.UNAVAILABLE,
                            503,
                            Action.CONFLICT,
                            409,
                            Action.UNAUTHORIZED,
                            401)
                    .getOrDefault(action, 0);
            if (code != 0) {
                String status =
                        "{\"kind\":\"Status\",\"apiVersion\":\"v1\",\"code\":%d,\"reason\":\"Conflict\",\"message\":\"made-up fault\",\"details\":{\"retryAfterSeconds\":1}}"
                                .formatted(code);
                client.getOutputStream()
                        .write("HTTP/1.1 %d No\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s"
                                .formatted(code, status.length(), status)
                                .getBytes(UTF_8));
                return;
            }
            String bare = head.replaceAll("(?im)^authorization:.*\r\n", "");
            server.getOutputStream()
                    .write((head.contains("websocket") ? bare : bare.replaceFirst("\r\n", "\r\nConnection: close\r\n"))
                            .getBytes(UTF_8));
            server.getOutputStream().write(body);
            threads.execute(() -> quietly(() -> client.getInputStream().transferTo(server.getOutputStream())));
            String answer = head(server.getInputStream());
            if (action != Action.LOSE_ANSWER) {
                client.getOutputStream().write(answer.getBytes(UTF_8));
                if (action == Action.CUT) {
                    client.getOutputStream().write(server.getInputStream().readNBytes(5_000));
                } else {
                    server.getInputStream()
                            .transferTo(
                                    action == Action.MUTE ? OutputStream.nullOutputStream() : client.getOutputStream());
                }
            }
        }
    }

    private static String head(InputStream in) throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.length() < 4 || !head.substring(head.length() - 4).equals("\r\n\r\n")) {
            int next = in.read();
            if (next < 0) {
                throw new EOFException();
            }
            head.append((char) next);
        }
        return head.toString();
    }

    private interface Io {
        void run() throws IOException;
    }

    private static void quietly(Io work) {
        try {
            work.run();
        } catch (IOException e) {
            LoggerFactory.getLogger(FaultyProxy.class).debug("one side hung up", e);
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
        kubectl.close();
        threads.shutdownNow();
    }
}
