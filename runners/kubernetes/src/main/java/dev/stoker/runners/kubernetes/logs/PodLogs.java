package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.logs.FollowerSlots.Priority;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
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
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Saves pods' logs to the store: as they are written for a bounded number of pods, and at the end for all. */
public final class PodLogs implements AutoCloseable {
    /** Each follower takes a connection. Any further pod is read once one is free, or the pod ends or is being deleted. */
    private static final int MAX_FOLLOWED = 200;

    /** How often running pods' logs are pushed to a remote store, which bounds what a killed worker can lose. */
    private static final Duration PUSH_PERIOD = Duration.ofMinutes(5);

    private static final Duration RETRY_DELAY = Duration.ofSeconds(10);

    private final KubeApi api;
    private final ScheduledExecutorService scheduler;
    private final InstantSource clock;
    private final LogFiles files;
    private final Map<String, LogCopy> copies = new ConcurrentHashMap<>();
    private final FollowerSlots<Pod> followers = new FollowerSlots<>(MAX_FOLLOWED);

    /** By UID, the results for logs that were read to their ends or are gone from their nodes. */
    private final Map<String, LogCopy.Result> finished = CacheBuilder.newBuilder()
            .maximumSize(10_000)
            .<String, LogCopy.Result>build()
            .asMap();

    private final Map<String, CompletableFuture<Void>> pendingPushes = new ConcurrentHashMap<>();

    public PodLogs(KubeApi api, Store store) {
        this(api, store, Threads.scheduler("logs", 2), InstantSource.system());
    }

    /** Closing this shuts the scheduler down. */
    public PodLogs(KubeApi api, Store store, ScheduledExecutorService scheduler, InstantSource clock) {
        this.scheduler = scheduler;
        this.clock = clock;
        this.api = api;
        this.files = new LogFiles(store);
        Threads.repeat(scheduler, PUSH_PERIOD, this::pushUnfinished);
    }

    /** Follows a running pod's log when there is room, and at once if the pod is about to go. */
    public void follow(Pod pod, boolean outputsWanted) {
        if (pod.getMetadata().getDeletionTimestamp() != null || (Pods.hasEnded(pod) && copies.containsKey(uid(pod)))) {
            var unused = save(pod);
        } else if (Pods.hasEnded(pod)) {
            apply(followers.remove(uid(pod)));
        } else if (Pods.isRunning(pod) && !finished.containsKey(uid(pod))) {
            apply(followers.add(uid(pod), pod, priority(pod, outputsWanted)));
        }
    }

    private static Priority priority(Pod pod, boolean outputsWanted) {
        if (Labels.has(pod, Role.EXECUTOR)) {
            return Priority.EXECUTOR;
        } else if (outputsWanted && Labels.attemptOf(pod).number() > 1) {
            return Priority.REPEAT;
        }
        return outputsWanted || Labels.has(pod, Role.DRIVER) ? Priority.RESULT : Priority.STEP;
    }

    /** Starts and stops copies on the scheduler, since the caller may hold the lock of another copy. */
    private void apply(FollowerSlots.Change<Pod> change) {
        Stream.concat(change.stop().stream(), change.start().stream())
                .forEach(pod -> Threads.later(scheduler, Duration.ZERO, () -> {
                    if (followers.isFollowed(uid(pod))) {
                        var unused = copy(pod);
                    } else if (change.stop().contains(pod)) {
                        Optional.ofNullable(copies.get(uid(pod))).ifPresent(LogCopy::release);
                    }
                }));
    }

    /** Completes, never exceptionally, with whether the log is in the store to its end; for a running pod, after it ends. */
    public CompletableFuture<Boolean> save(Pod pod) {
        apply(followers.remove(uid(pod)));
        return copy(pod).thenApply(LogCopy.Result::whole);
    }

    /**
     * Gives all that can be had of an ended pod's log, with its marks, to a new sink. The saved log is preferred, since
     * it also has what the node has rotated away. Fails with the API's exception if the log cannot be read to its end.
     */
    public <T extends LogSink> CompletableFuture<T> read(Pod pod, Supplier<T> sinks, Executor executor) {
        // A node whose runtime was restarting may have the log after all.
        finished.computeIfPresent(uid(pod), (same, result) -> result.whole() ? result : null);
        return copy(pod)
                .thenComposeAsync(
                        result -> {
                            throwIfFailed(result);
                            try {
                                if (result.whole()) {
                                    T sink = sinks.get();
                                    LogCursor.replay(file(pod), sink);
                                    return CompletableFuture.completedFuture(sink);
                                }
                            } catch (IOException | UncheckedIOException e) {
                                LogFiles.warnSavedLogUnreadable(pod, e);
                            }
                            return readFromNode(pod, sinks.get());
                        },
                        executor);
    }

    private <T extends LogSink> CompletableFuture<T> readFromNode(Pod pod, T sink) {
        LogCopy direct = newCopy(pod, sink);
        direct.start(pod);
        return direct.done.thenApply(result -> {
            throwIfFailed(result);
            if (!result.whole()) {
                throw new KubernetesClientException("its log cannot be read", 500, null);
            }
            return sink;
        });
    }

    private static void throwIfFailed(LogCopy.Result result) {
        LogRead.Failure failure = result.failure();
        if (failure != null) {
            // A node answers 400 for a container that it has removed, which is no mistake in the request.
            throw new KubernetesClientException(failure.message(), failure.code() == 400 ? 500 : failure.code(), null);
        }
    }

    private CompletableFuture<LogCopy.Result> copy(Pod pod) {
        LogCopy.Result known = finished.get(uid(pod));
        if (known != null || (!Pods.hasEnded(pod) && !Pods.isRunning(pod))) {
            return CompletableFuture.completedFuture(requireNonNullElse(known, LogCopy.Result.NOT_SAVED));
        }
        LogCopy created = newCopy(pod, null);
        LogCopy copy = requireNonNullElse(copies.putIfAbsent(uid(pod), created), created);
        copy.start(pod);
        return copy.done.thenApply(result -> {
            LogRead.Failure failure = result.failure();
            if (result.whole()) {
                files.closeEventLog(pod);
            }
            if (result.whole() || (failure != null && failure.meansLogIsGone())) {
                finished.put(uid(pod), result);
                apply(followers.remove(uid(pod)));
            }
            if (copies.remove(uid(pod), copy) && followers.isFollowed(uid(pod))) {
                // The copy ended because the store failed, and the store may work again later.
                Threads.later(scheduler, RETRY_DELAY, () -> apply(new FollowerSlots.Change<>(List.of(), List.of(pod))));
            }
            return result;
        });
    }

    private static String uid(Pod pod) {
        return pod.getMetadata().getUid();
    }

    /** Completes once what the pod has written so far is in the store. */
    public CompletableFuture<Boolean> saveSoFar(Pod pod) {
        if (!Pods.isRunning(pod)) {
            return save(pod);
        }
        LogCopy copy = newCopy(pod, null);
        copy.snapshot();
        return copy.done.thenApply(LogCopy.Result::whole);
    }

    /** Stops following, so that the worker that adopts the pod can. */
    public void release(Pod pod) {
        apply(followers.remove(uid(pod)));
        Optional.ofNullable(copies.get(uid(pod))).ifPresent(copy -> {
            copy.release();
            // A long log may still be coming from the node, which serves it even after its pod has gone.
            CompletableFuture<Void> pushed = copy.done.thenCompose(result -> push(pod));
            pendingPushes.put(uid(pod), pushed);
            Threads.whenDone(pushed, (done, never) -> pendingPushes.remove(uid(pod), pushed));
        });
    }

    /** Pushes what was saved of a pod, if the store is remote. */
    public CompletableFuture<Void> push(Pod pod) {
        return files.pushAll(pod);
    }

    public Path file(Pod pod) {
        return files.file(pod);
    }

    private void pushUnfinished() {
        for (LogCopy copy : copies.values()) {
            var unused = files.pushWithoutTail(copy.pod());
        }
    }

    private LogCopy newCopy(Pod pod, @Nullable LogSink directSink) {
        return new LogCopy(api, files, scheduler, clock, pod, directSink);
    }

    @Override
    public void close() {
        List<LogCopy> open = List.copyOf(copies.values());
        open.forEach(LogCopy::abandon);
        CompletableFuture.allOf(Stream.concat(
                                pendingPushes.values().stream(), open.stream().map(copy -> push(copy.pod())))
                        .toArray(CompletableFuture[]::new))
                .completeOnTimeout(null, 20, TimeUnit.SECONDS)
                .join();
        scheduler.shutdownNow();
    }
}
