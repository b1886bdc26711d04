package dev.stoker.agent;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * The process of a step that runs in a session. It hands the work over, and then prints, ends and can be stopped like
 * any other step.
 *
 * <p>Arguments: the session's {@code host:port} or a file that will hold it, the file of its key, the names of the
 * variables to pass on between commas, the number of shipped files, their paths, and then the work.
 */
public final class SessionClient {
    /** The exit code when the session goes away. A step may exit with 98 too, so a {@link #LOST_NOTE} marks this case. */
    public static final int LOST = 98;

    public static final String LOST_NOTE = "session: ";

    /** What a session writes to its own outputs' file once it is ready, so that its loss differs from a failed start. */
    public static final String READY_NOTE = "session ready";

    private static final Duration CONNECT_TIMEOUT = Duration.ofMinutes(30);
    /** Only the worker knows why a session ended, so this process waits for the worker to stop it with that cause. */
    private static final long LINGER_MILLIS = 20_000;

    private SessionClient() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path output = Path.of(requireNonNull(System.getenv("STOKER_OUTPUT")));
        int exitCode;
        try (SessionConnection connection = connect(args[0], Path.of(args[1]))) {
            send(connection, List.of(args));
            exitCode = follow(connection, output);
        } catch (IOException e) {
            Files.writeString(
                    output,
                    LOST_NOTE + "the connection to its session failed: "
                            + (e instanceof EOFException ? "it was closed" : e.getMessage()));
            Thread.sleep(LINGER_MILLIS);
            exitCode = LOST;
        }
        System.exit(exitCode);
    }

    private static SessionConnection connect(String address, Path key) throws IOException, InterruptedException {
        // The session's Service may have no DNS record yet, and the JVM would cache the failed look-up.
        Security.setProperty("networkaddress.cache.negative.ttl", "0");
        Instant deadline = Instant.now().plus(CONNECT_TIMEOUT);
        while (true) {
            Socket socket = new Socket();
            try {
                String[] parts = (address.startsWith("/") ? Files.readString(Path.of(address)) : address).split(":");
                socket.connect(new InetSocketAddress(parts[0], Integer.parseInt(parts[1])), 5_000);
                SessionConnection connection = new SessionConnection(socket);
                connection.authenticate(Files.readAllBytes(key), false);
                return connection;
            } catch (IOException e) {
                socket.close();
                if (Instant.now().isAfter(deadline)) {
                    throw e;
                }
                Thread.sleep(250);
            }
        }
    }

    private static void send(SessionConnection connection, List<String> args) throws IOException {
        List<String> passedVariables = List.of(args.get(2).split(","));
        int workStart = 4 + Integer.parseInt(args.get(3));
        List<String> files = args.subList(4, workStart);
        connection.writeTexts(args.subList(workStart, args.size()));
        List<String> env = new ArrayList<>();
        System.getenv().forEach((name, value) -> {
            if (name.startsWith("STOKER_") || name.equals("TRACEPARENT") || passedVariables.contains(name)) {
                env.add(name + "=" + value);
            }
        });
        connection.writeTexts(env);
        connection.writeTexts(files);
        for (String file : files) {
            connection.writeFile(Path.of(requireNonNull(System.getenv("STOKER_FILES")), file));
        }
        connection.out.flush();
    }

    private static int follow(SessionConnection connection, Path output) throws IOException {
        while (connection.in.readByte() == SessionConnection.PRINTED) {
            System.out.write(connection.readBytes());
            System.out.flush();
        }
        Files.write(output, connection.readBytes());
        return connection.in.readInt();
    }
}
