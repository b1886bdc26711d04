package dev.stoker.activities.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/**
 * Lets only the latest helper in a container work. A helper outlives the worker that started it, and would otherwise
 * share its files and its memory with the one that the next worker starts.
 */
final class HelperTurn {
    private static final long POLL_MILLIS = 100;

    private HelperTurn() {}

    /** Returns once every earlier helper has exited. This process halts when a later one calls it. */
    static void take(Path state) throws IOException {
        byte[] token = UUID.randomUUID().toString().getBytes(UTF_8);
        Path turn = Files.write(state.resolve("turn"), token);
        CompletableFuture<Boolean> held = new CompletableFuture<>();
        Thread holder = new Thread(() -> hold(turn, token, held), "turn");
        holder.setDaemon(true);
        holder.start();
        held.join();
    }

    private static void hold(Path turn, byte[] token, CompletableFuture<Boolean> held) {
        try (FileChannel file = FileChannel.open(turn.resolveSibling("lock"), CREATE, WRITE)) {
            FileLock lock = null;
            while (Arrays.equals(Files.readAllBytes(turn), token)) {
                lock = lock == null ? file.tryLock() : lock;
                if (lock != null) {
                    held.complete(true);
                }
                Thread.sleep(POLL_MILLIS);
            }
            System.err.println("another helper has taken over");
            Runtime.getRuntime().halt(1);
        } catch (IOException | InterruptedException e) {
            System.err.println("the helper cannot use its folder: " + e);
            Runtime.getRuntime().halt(1);
        }
    }
}
