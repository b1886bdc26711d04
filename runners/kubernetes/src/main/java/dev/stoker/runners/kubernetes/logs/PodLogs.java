package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.logs.LogTail;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.logs.Followers.Claim;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Saves pods' logs to the store: as they are written for a bounded number of pods, and at the end for all. */
public final class PodLogs implements AutoCloseable {
    /** Each takes a connection. A pod beyond these is read when one is free, or it ends or starts to be deleted. */
    private static final int MOST_FOLLOWED = 200;

    /** For a store that is elsewhere, the most of a running pod's log that a killed worker has kept to itself. */
    private static final Duration PUSH_PERIOD = Duration.ofMinutes(5);

    private static final Duration AGAIN = Duration.ofSeconds(10);

    final KubeApi api;
    final ScheduledExecutorService pool;
    final InstantSource clock;

    private final Store store;
    private final Map<String, LogCopy> copies = new ConcurrentHashMap<>();
    private final Followers<Pod> followers = new Followers<>(MOST_FOLLOWED);

    /** Pods whose logs were read to their ends, or have gone. */
    private final Map<String, LogCopy.Result> finished = CacheBuilder.newBuilder()
            .maximumSize(10_000)
            .<String, LogCopy.Result>build()
            .asMap();

    private final Map<String, CompletableFuture<Void>> handedOn = new ConcurrentHashMap<>();
    private @Nullable FileChannel locks;

    public PodLogs(KubeApi api, Store store) {
        this(api, store, Threads.scheduler("logs", 2), InstantSource.system());
    }

    /** Closing this shuts the scheduler down. */
    public PodLogs(KubeApi api, Store store, ScheduledExecutorService pool, InstantSource clock) {
        this.pool = pool;
        this.clock = clock;
        this.api = api;
        this.store = store;
        Threads.repeat(pool, PUSH_PERIOD, () -> {
            var unused = pushOpen();
        });
    }

    /** Follows a running pod's log when there is room, and at once if the pod is about to go. */
    public void follow(Pod pod, boolean outputsWanted) {
        if (pod.getMetadata().getDeletionTimestamp() != null || (Pods.hasEnded(pod) && copies.containsKey(id(pod)))) {
            var unused = save(pod);
        } else if (Pods.hasEnded(pod)) {
            apply(followers.remove(id(pod)));
        } else if (Pods.isRunning(pod) && !finished.containsKey(id(pod))) {
            apply(followers.add(id(pod), pod, claim(pod, outputsWanted)));
        }
    }

    private static Claim claim(Pod pod, boolean outputsWanted) {
        if (Labels.has(pod, Role.EXECUTOR)) {
            return Claim.EXECUTOR;
        } else if (outputsWanted && Labels.attemptOf(pod).number() > 1) {
            return Claim.REPEAT;
        }
        return outputsWanted || Labels.has(pod, Role.DRIVER) ? Claim.RESULT : Claim.STEP;
    }

    /** Not on the caller's thread, which may hold the lock of another copy. */
    private void apply(Followers.Change<Pod> change) {
        Stream.concat(change.stop().stream(), change.start().stream())
                .forEach(pod -> Threads.later(pool, Duration.ZERO, () -> {
                    if (followers.isFollowed(id(pod))) {
                        var unused = copy(pod);
                    } else if (change.stop().contains(pod)) {
                        Optional.ofNullable(copies.get(id(pod))).ifPresent(LogCopy::release);
                    }
                }));
    }

    /** Completes, never exceptionally, with whether the log is in the store to its end; for a running pod, after it ends. */
    public CompletableFuture<Boolean> save(Pod pod) {
        apply(followers.remove(id(pod)));
        return copy(pod).thenApply(LogCopy.Result::whole);
    }

    /**
     * Gives all that can be had of an ended pod's log, with its marks, to a new sink. The saved log is preferred, since
     * it also has what the node has rotated away. Fails with the API's exception if the log cannot be read to its end.
     */
    public <T extends LogSink> CompletableFuture<T> read(Pod pod, Supplier<T> sinks, Executor executor) {
        // A node whose runtime was restarting may have the log after all.
        finished.computeIfPresent(id(pod), (same, result) -> result.whole() ? result : null);
        return copy(pod)
                .thenComposeAsync(
                        result -> {
                            requireRead(result);
                            try {
                                if (result.whole()) {
                                    T sink = sinks.get();
                                    LogCursor.replay(file(pod), sink);
                                    return CompletableFuture.completedFuture(sink);
                                }
                            } catch (IOException | UncheckedIOException e) {
                                warnOfNodeAlone(pod, e);
                            }
                            return readFromNode(pod, sinks.get());
                        },
                        executor);
    }

    private <T extends LogSink> CompletableFuture<T> readFromNode(Pod pod, T sink) {
        LogCopy direct = new LogCopy(this, pod, sink);
        direct.start(pod);
        return direct.done.thenApply(result -> {
            requireRead(result);
            if (!result.whole()) {
                throw new KubernetesClientException("its log cannot be read", 500, null);
            }
            return sink;
        });
    }

    private static void requireRead(LogCopy.Result result) {
        LogRead.Failure failure = result.failure();
        if (failure != null) {
            // A node answers 400 for a container that it has removed, which is no mistake in the request.
            throw new KubernetesClientException(failure.message(), failure.code() == 400 ? 500 : failure.code(), null);
        }
    }

    private CompletableFuture<LogCopy.Result> copy(Pod pod) {
        LogCopy.Result known = finished.get(id(pod));
        if (known != null || (!Pods.hasEnded(pod) && !Pods.isRunning(pod))) {
            return CompletableFuture.completedFuture(requireNonNullElse(known, LogCopy.Result.NOT_SAVED));
        }
        LogCopy made = new LogCopy(this, pod, null);
        LogCopy copy = requireNonNullElse(copies.putIfAbsent(id(pod), made), made);
        copy.start(pod);
        return copy.done.thenApply(result -> {
            LogRead.Failure failure = result.failure();
            if (result.whole() && Labels.has(pod, Role.DRIVER)) {
                store.closeEvents(Labels.attemptOf(pod));
            }
            if (result.whole() || (failure != null && failure.isOfGoneLog())) {
                finished.put(id(pod), result);
                apply(followers.remove(id(pod)));
            }
            if (copies.remove(id(pod), copy) && followers.isFollowed(id(pod))) {
                // The store failed it, and may have room again later.
                Threads.later(pool, AGAIN, () -> apply(new Followers.Change<>(List.of(), List.of(pod))));
            }
            return result;
        });
    }

    private static String id(Pod pod) {
        return pod.getMetadata().getUid();
    }

    /** Completes once what the pod has written so far is in the store. */
    public CompletableFuture<Boolean> saveSoFar(Pod pod) {
        if (!Pods.isRunning(pod)) {
            return save(pod);
        }
        LogCopy copy = new LogCopy(this, pod, null);
        copy.snapshot();
        return copy.done.thenApply(LogCopy.Result::whole);
    }

    /** Stops following, so that the worker that adopts the pod can. */
    public void release(Pod pod) {
        apply(followers.remove(id(pod)));
        Optional.ofNullable(copies.get(id(pod))).ifPresent(copy -> {
            copy.release();
            // A long log may still be coming from the node, which serves it even after its pod has gone.
            CompletableFuture<Void> pushed = copy.done.thenCompose(result -> push(pod));
            handedOn.put(id(pod), pushed);
            Threads.whenDone(pushed, (done, never) -> handedOn.remove(id(pod), pushed));
        });
    }

    /** Sends what was saved of a pod on, if the store is elsewhere. */
    public CompletableFuture<Void> push(Pod pod) {
        return CompletableFuture.allOf(pushStart(pod), store.mirror().pushOrWarn(LogTail.folder(file(pod))));
    }

    /** The end of a log that has passed its limit is left out, since it will soon be dropped. */
    private CompletableFuture<Void> pushStart(Pod pod) {
        return Labels.has(pod, Role.DRIVER)
                ? store.mirror().pushOrWarn(file(pod), store.events(Labels.attemptOf(pod)))
                : store.mirror().pushOrWarn(file(pod));
    }

    private CompletableFuture<Void> pushOpen() {
        return CompletableFuture.allOf(
                copies.values().stream().map(copy -> pushStart(copy.pod())).toArray(CompletableFuture[]::new));
    }

    /** Fetches what another worker has sent on of a pod that did not start just now. */
    void adopt(Pod pod) {
        if (Pods.startedAt(pod)
                .filter(at -> at.plusSeconds(5).isBefore(clock.instant()))
                .isPresent()) {
            try {
                store.mirror().pull(file(pod));
                if (Labels.has(pod, Role.DRIVER)) {
                    store.mirror().pull(store.events(Labels.attemptOf(pod)));
                }
            } catch (Refused | Unavailable e) {
                warnOfNodeAlone(pod, e);
            }
        }
    }

    private static void warnOfNodeAlone(Pod pod, Exception why) {
        LoggerFactory.getLogger(PodLogs.class)
                .warn(
                        "the log of {} is read from its node alone: {}",
                        pod.getMetadata().getName(),
                        Texts.reason(why));
    }

    Consumer<LogLine> tap(Pod pod) {
        return store.tap().of(Labels.attemptOf(pod), Labels.sourceOf(pod));
    }

    @Nullable
    RelayReader feed(Pod pod, LineSplitter.Lines rest) {
        return Labels.has(pod, Role.DRIVER) ? new RelayReader(store, Labels.attemptOf(pod), rest) : null;
    }

    public Path file(Pod pod) {
        return store.log(Labels.attemptOf(pod), Labels.sourceOf(pod));
    }

    /** Keeps two workers that share a store from writing one log. The lock ends with its process. */
    synchronized @Nullable FileLock tryLock(Path file) throws IOException {
        store.create(requireNonNull(file.getParent()));
        if (locks == null || !locks.isOpen()) {
            locks = FileChannel.open(store.locks(), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        }
        try {
            return locks.tryLock(
                    Long.parseLong(Texts.hash(store.runs().relativize(file).toString(), 12), 16), 1, false);
        } catch (OverlappingFileLockException e) {
            return null;
        }
    }

    @Override
    public void close() {
        List<LogCopy> open = List.copyOf(copies.values());
        open.forEach(LogCopy::abandon);
        CompletableFuture.allOf(Stream.concat(
                                handedOn.values().stream(), open.stream().map(copy -> push(copy.pod())))
                        .toArray(CompletableFuture[]::new))
                .completeOnTimeout(null, 20, TimeUnit.SECONDS)
                .join();
        pool.shutdownNow();
    }
}
