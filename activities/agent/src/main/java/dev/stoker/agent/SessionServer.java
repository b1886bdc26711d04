package dev.stoker.agent;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.ShutdownHookManager;

/**
 * The main class of a session: it keeps one Spark application, and runs the steps that connect to it.
 *
 * <p>Arguments: the file of the key, the Python program that attaches a step, and either a port or a file in which to
 * write the address of a free one on loopback.
 */
public final class SessionServer {
    private static int runningSteps;

    private SessionServer() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        byte[] key = Files.readAllBytes(Path.of(args[0]));
        SparkSession spark = SparkSession.builder().getOrCreate();
        Path folder = Files.createTempDirectory(
                Path.of(System.getenv()
                        .getOrDefault("SPARK_LOCAL_DIRS", System.getProperty("java.io.tmpdir"))
                        .split(",")[0]),
                "session");
        try (ServerSocket server = listen(args[2])) {
            server.setSoTimeout(1_000);
            Files.writeString(Path.of(requireNonNull(System.getenv("STOKER_OUTPUT"))), SessionClient.READY_NOTE);
            System.out.println("The session is ready.");
            while (!spark.sparkContext().isStopped()) {
                try {
                    Socket socket = server.accept();
                    DriverAgent.startDaemon(() -> serve(socket, key, spark, folder, Path.of(args[1])));
                } catch (SocketTimeoutException e) {
                    // The timeout only lets the loop check whether Spark has stopped.
                }
            }
        }
        if (ShutdownHookManager.inShutdown()) {
            // It was told to stop, which is no failure, and the JVM ends by itself with the signal's code.
            Thread.currentThread().join();
        }
        throw new IllegalStateException("the session's Spark context has stopped");
    }

    private static ServerSocket listen(String where) throws IOException {
        if (!where.startsWith("/")) {
            return new ServerSocket(Integer.parseInt(where), 1_000);
        }
        ServerSocket server = new ServerSocket(0, 1_000, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
        Files.move(Files.writeString(Path.of(where + ".part"), "127.0.0.1:" + server.getLocalPort()), Path.of(where));
        return server;
    }

    private static void serve(Socket socket, byte[] key, SparkSession spark, Path folder, Path pythonRunner) {
        try (SessionConnection connection = new SessionConnection(socket)) {
            connection.authenticate(key, true);
            changeRunningSteps(1, spark);
            try {
                new SessionStep(connection, spark, folder, pythonRunner).run();
            } finally {
                changeRunningSteps(-1, spark);
            }
        } catch (IOException e) {
            System.err.println("WARN SessionServer: a connection from " + socket.getInetAddress() + " ended early: "
                    + e.getMessage());
        }
    }

    /**
     * Stops all streaming queries when the last step ends. A query runs in a job group of its own, so it would outlive its
     * step. Reflection is needed because the classes differ between Spark's versions.
     */
    private static synchronized void changeRunningSteps(int change, SparkSession spark) {
        runningSteps += change;
        if (runningSteps > 0) {
            return;
        }
        // A cancelled step's thread was interrupted, and stopping a query would then fail.
        Thread.interrupted();
        try {
            Object streams = SparkSession.class.getMethod("streams").invoke(spark);
            for (Object query :
                    (Object[]) streams.getClass().getMethod("active").invoke(streams)) {
                query.getClass().getMethod("stop").invoke(query);
            }
        } catch (ReflectiveOperationException e) {
            System.err.println("WARN SessionServer: cannot stop a step's streaming queries: " + e);
        }
    }
}
