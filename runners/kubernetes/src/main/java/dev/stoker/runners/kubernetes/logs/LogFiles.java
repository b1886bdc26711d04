package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.logs.LogTail;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Where pods' logs lie in the store, and how they are locked, fetched from a remote store and pushed to it. */
final class LogFiles {
    /** No other worker can have pushed any of the log of a pod that started less than this long ago. */
    private static final Duration JUST_STARTED = Duration.ofSeconds(5);

    private final Store store;
    private final LogLocks locks;

    LogFiles(Store store) {
        this.store = store;
        this.locks = new LogLocks(store);
    }

    Path file(Pod pod) {
        return store.log(Labels.attemptOf(pod), Labels.sourceOf(pod));
    }

    Consumer<LogLine> tap(Pod pod) {
        return store.tap().of(Labels.attemptOf(pod), Labels.sourceOf(pod));
    }

    /** For a driver, the reader that takes Spark's progress and event log out of its lines; otherwise null. */
    @Nullable
    RelayReader relay(Pod pod, LineSplitter.Lines otherLines) {
        return Labels.has(pod, Role.DRIVER) ? new RelayReader(store, Labels.attemptOf(pod), otherLines) : null;
    }

    /** Marks a driver's event log as complete. */
    void closeEventLog(Pod pod) {
        if (Labels.has(pod, Role.DRIVER)) {
            store.closeEvents(Labels.attemptOf(pod));
        }
    }

    CompletableFuture<Void> pushAll(Pod pod) {
        return CompletableFuture.allOf(pushWithoutTail(pod), store.mirror().pushOrWarn(LogTail.folder(file(pod))));
    }

    /** Leaves out the tail of a log that has passed its size limit, since later lines will soon replace it. */
    CompletableFuture<Void> pushWithoutTail(Pod pod) {
        return Labels.has(pod, Role.DRIVER)
                ? store.mirror().pushOrWarn(file(pod), store.events(Labels.attemptOf(pod)))
                : store.mirror().pushOrWarn(file(pod));
    }

    /** Fetches what another worker has pushed of the pod's log. */
    void pull(Pod pod, Instant now) {
        if (Pods.startedAt(pod)
                .filter(at -> at.plus(JUST_STARTED).isBefore(now))
                .isEmpty()) {
            return;
        }
        try {
            store.mirror().pull(file(pod));
            if (Labels.has(pod, Role.DRIVER)) {
                store.mirror().pull(store.events(Labels.attemptOf(pod)));
            }
        } catch (Refused | Unavailable e) {
            warnSavedLogUnreadable(pod, e);
        }
    }

    static void warnSavedLogUnreadable(Pod pod, Exception cause) {
        LoggerFactory.getLogger(PodLogs.class)
                .warn(
                        "the log of {} is read from its node alone: {}",
                        pod.getMetadata().getName(),
                        Texts.reason(cause));
    }

    /** Makes the log's folder, and locks the log. Null if another writer has it. */
    @Nullable
    Closeable tryLock(Path file) throws IOException {
        store.create(requireNonNull(file.getParent()));
        return locks.tryLock(file);
    }
}
