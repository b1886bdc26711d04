package dev.stoker.runners.kubernetes.api;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The newest known state of each pod, from a watch, from lists and from single reads, in whatever order those come. */
public final class PodCache {
    /** Told of a change. It must not block. */
    public interface Listener {
        void changed(Pod pod, boolean gone);
    }

    private final Map<String, Pod> pods = new HashMap<>();
    /** By driver, its executors' names. */
    private final Map<String, Set<String>> executors = new HashMap<>();

    private final Map<String, Set<Listener>> listeners = new HashMap<>();
    private final Set<String> deleted = Collections.newSetFromMap(CacheBuilder.newBuilder()
            .maximumSize(20_000)
            .expireAfterWrite(Duration.ofMinutes(5))
            .<String, Boolean>build()
            .asMap());

    private final Claims claims = new Claims();

    private Consumer<Pod> goneListener = pod -> {};

    /** From now on the attempt's pods come with its true marks, whatever has been done to their labels. */
    public synchronized void claim(AttemptRef attempt, @Nullable Role role) {
        claims.add(attempt, role);
        for (Pod pod : Stream.concat(get(attempt.name()).stream(), executorsOf(attempt.name()).stream())
                .toList()) {
            unindex(pod);
            claims.restore(pod);
            index(pod);
        }
    }

    public boolean isClaimed(Pod pod) {
        return claims.include(pod);
    }

    /** The same for a pod that was read from the server. */
    public Pod restored(Pod pod) {
        claims.restore(pod);
        return pod;
    }

    /** Returns whether it was news. */
    public synchronized boolean offer(Pod pod) {
        String name = pod.getMetadata().getName();
        Pod known = pods.get(name);
        claims.restore(pod);
        if (deleted.contains(pod.getMetadata().getUid()) || (known != null && version(known) >= version(pod))) {
            return false;
        }
        pod.getMetadata().setManagedFields(null);
        keepDeletionStart(known, pod);
        pods.put(name, pod);
        unindex(known);
        index(pod);
        tell(pod, false);
        return true;
    }

    public synchronized void remove(Pod last) {
        String name = last.getMetadata().getName();
        Pod known = pods.get(name);
        if (!deleted.add(last.getMetadata().getUid())
                || (known != null
                        && !known.getMetadata()
                                .getUid()
                                .equals(last.getMetadata().getUid()))) {
            return;
        }
        pods.remove(name);
        keepDeletionStart(known, last);
        claims.restore(last);
        unindex(known);
        Pod newest = known != null && version(known) > version(last) ? known : last;
        tell(newest, true);
        goneListener.accept(newest);
    }

    private void index(Pod pod) {
        Labels.driverOf(pod)
                .ifPresent(driver -> executors
                        .computeIfAbsent(driver, absent -> new TreeSet<>())
                        .add(pod.getMetadata().getName()));
    }

    private void unindex(@Nullable Pod pod) {
        if (pod != null) {
            String name = pod.getMetadata().getName();
            Labels.driverOf(pod)
                    .ifPresent(driver -> executors.computeIfPresent(
                            driver, (key, names) -> names.remove(name) && names.isEmpty() ? null : names));
        }
    }

    public synchronized Optional<Pod> get(String name) {
        return Optional.ofNullable(pods.get(name));
    }

    /** The newest state of this very pod, as long as it is there. */
    public Pod latest(Pod pod) {
        return get(pod.getMetadata().getName()).orElse(pod);
    }

    /** Told of each pod that has gone, whoever deleted it. It must not block. */
    public synchronized void whenGone(Consumer<Pod> listener) {
        goneListener = listener;
    }

    public synchronized List<Pod> all() {
        return List.copyOf(pods.values());
    }

    public synchronized List<Pod> executorsOf(String driver) {
        return executors.getOrDefault(driver, Set.of()).stream()
                .map(pods::get)
                .filter(Objects::nonNull)
                .toList();
    }

    /** Listens to a pod and, if it is a driver, to its executors. Returns the way to stop. */
    public synchronized Runnable listen(String name, Listener listener) {
        listeners.computeIfAbsent(name, absent -> new LinkedHashSet<>()).add(listener);
        return () -> unlisten(name, listener);
    }

    private synchronized void unlisten(String name, Listener listener) {
        listeners.computeIfPresent(name, (key, all) -> all.remove(listener) && all.isEmpty() ? null : all);
    }

    public synchronized boolean isListenedTo(String name) {
        return listeners.containsKey(name);
    }

    /** While it is, a watch that has gone silent is noticed. */
    public synchronized boolean isListenedTo() {
        return !listeners.isEmpty();
    }

    /** Tells a pod's listeners to look again, as when an Event about it came. */
    synchronized void touch(String name) {
        get(name).ifPresent(pod -> tell(pod, false));
    }

    /** Completes with true when the pod is gone or meets the condition, or with false after {@code patience}. */
    public synchronized CompletableFuture<Boolean> await(Pod pod, Predicate<Pod> condition, Duration patience) {
        String name = pod.getMetadata().getName();
        offer(pod);
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        Runnable stop = listen(name, (changed, gone) -> {
            if (changed.getMetadata().getName().equals(name) && (gone || condition.test(changed))) {
                met.complete(true);
            }
        });
        Threads.whenDone(met, (result, never) -> stop.run());
        if (get(name).map(condition::test).orElse(true)) {
            met.complete(true);
        }
        return met.completeOnTimeout(false, Math.max(0, patience.toMillis()), TimeUnit.MILLISECONDS);
    }

    private void tell(Pod pod, boolean gone) {
        Stream.concat(Stream.of(pod.getMetadata().getName()), Labels.driverOf(pod).stream())
                .flatMap(name -> listeners.getOrDefault(name, Set.of()).stream())
                .toList()
                .forEach(listener -> listener.changed(pod, gone));
    }

    /** The kubelet's last delete moves the time to now, which would hide that it began before the container ended. */
    private static void keepDeletionStart(@Nullable Pod known, Pod next) {
        if (known != null
                && known.isMarkedForDeletion()
                && known.getMetadata().getUid().equals(next.getMetadata().getUid())) {
            next.getMetadata().setDeletionTimestamp(known.getMetadata().getDeletionTimestamp());
            next.getMetadata().setDeletionGracePeriodSeconds(known.getMetadata().getDeletionGracePeriodSeconds());
        }
    }

    private static long version(Pod pod) {
        return Long.parseLong(pod.getMetadata().getResourceVersion());
    }
}
