package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.Store;
import dev.stoker.agent.Relay;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.AttemptRef;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.LoggerFactory;

/**
 * Completes a driver's event log from its pod. The log's relay stops for good at the first line that the node has rotated
 * away, while the helper can read the file itself.
 */
record EventLogRest(Store store, AttemptRef attempt) {
    private static final Duration LOG_TIMEOUT = Duration.ofSeconds(10);

    /** An event log is not worth a step, so a failure is only logged. The relay must have ended, since that renames the file. */
    void fetch(HelperLink helper, Future<?> logSaved) {
        try {
            logSaved.get(LOG_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
            long had = store.events(attempt).toFile().length();
            Path rest = store.part(store.events(attempt));
            try {
                if (read(helper, had, rest)) {
                    append(rest, had);
                }
            } finally {
                Files.deleteIfExists(rest);
            }
        } catch (IOException | ExecutionException | TimeoutException | Unavailable | Refused e) {
            LoggerFactory.getLogger(EventLogRest.class)
                    .warn("the event log of {} stays as it was relayed: {}", attempt.name(), Texts.reason(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Spark names the file for the application, and so for the attempt. */
    private boolean read(HelperLink helper, long offset, Path into) throws IOException {
        long most = Math.max(0, Relay.LARGEST_LOG - offset);
        helper.requests.read(attempt.name(), offset, most);
        helper.requests.flush();
        try (OutputStream out = Files.newOutputStream(into)) {
            return helper.replies.file(out, most) && Files.size(into) > 0;
        }
    }

    private void append(Path rest, long offset) throws IOException {
        try (FileChannel log =
                FileChannel.open(store.events(attempt), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            Files.copy(rest, Channels.newOutputStream(log.position(offset)));
        }
        store.closeEvents(attempt);
        store.mirror().pushOrRetry(store.events(attempt));
    }
}
