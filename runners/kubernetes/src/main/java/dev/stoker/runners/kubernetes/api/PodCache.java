package dev.stoker.runners.kubernetes.api;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.ArrayList;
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
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The newest known state of each pod, from a watch, from lists and from single reads, in whatever order those come. */
public final class PodCache {
    /** Called for each change, with the cache's lock held. It must not block. */
    public interface Listener {
        void changed(Pod pod, boolean gone);
    }

    private final Map<String, Pod> pods = new HashMap<>();
    /** By driver, its executors' names. */
    private final Map<String, Set<String>> executors = new HashMap<>();

    private final Map<String, Set<Listener>> listeners = new HashMap<>();
    /** A list or a read can return a pod after the watch has reported its deletion. */
    private final Set<String> deletedUids = Collections.newSetFromMap(CacheBuilder.newBuilder()
            .maximumSize(20_000)
            .expireAfterWrite(Duration.ofMinutes(5))
            .<String, Boolean>build()
            .asMap());

    private final Claims claims = new Claims();

    private Consumer<Pod> goneListener = pod -> {};

    /** From now on the attempt's pods come with its true labels, whatever has been done to their labels. */
    public synchronized void claim(AttemptRef attempt, @Nullable Role role) {
        claims.add(attempt, role);
        List<Pod> affected = new ArrayList<>(executorsOf(attempt.name()));
        get(attempt.name()).ifPresent(affected::add);
        for (Pod pod : affected) {
            unindex(pod);
            claims.restore(pod);
            index(pod);
        }
    }

    public boolean isClaimed(Pod pod) {
        return claims.contains(pod);
    }

    /** Restores the true labels of a claimed pod that was read from the server. */
    public Pod withTrueLabels(Pod pod) {
        claims.restore(pod);
        return pod;
    }

    /** Stores the pod unless it is known to be deleted or the cache has that version or a later one. Returns whether it did. */
    public synchronized boolean offer(Pod pod) {
        String name = pod.getMetadata().getName();
        Pod cached = pods.get(name);
        claims.restore(pod);
        if (deletedUids.contains(pod.getMetadata().getUid()) || (cached != null && version(cached) >= version(pod))) {
            return false;
        }
        pod.getMetadata().setManagedFields(null);
        keepDeletionStart(cached, pod);
        pods.put(name, pod);
        unindex(cached);
        index(pod);
        notifyListeners(pod, false);
        return true;
    }

    public synchronized void remove(Pod last) {
        String name = last.getMetadata().getName();
        Pod cached = pods.get(name);
        boolean alreadyRemoved = !deletedUids.add(last.getMetadata().getUid());
        boolean nameReused = cached != null && !haveSameUid(cached, last);
        if (alreadyRemoved || nameReused) {
            return;
        }
        pods.remove(name);
        keepDeletionStart(cached, last);
        claims.restore(last);
        unindex(cached);
        Pod newest = cached != null && version(cached) > version(last) ? cached : last;
        notifyListeners(newest, true);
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

    /** The cached pod of that name, or else the one that is given. */
    public Pod latest(Pod pod) {
        return get(pod.getMetadata().getName()).orElse(pod);
    }

    /** Sets the one listener for each pod that has gone, whoever deleted it. It must not block. */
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

    /** Listens to a pod and, if it is a driver, to its executors. Running the result removes the listener. */
    public synchronized Runnable listen(String name, Listener listener) {
        listeners.computeIfAbsent(name, absent -> new LinkedHashSet<>()).add(listener);
        return () -> removeListener(name, listener);
    }

    private synchronized void removeListener(String name, Listener listener) {
        listeners.computeIfPresent(name, (key, all) -> all.remove(listener) && all.isEmpty() ? null : all);
    }

    public synchronized boolean isListenedTo(String name) {
        return listeners.containsKey(name);
    }

    /** Whether any pod has a listener. Only then does {@link NamespaceWatch} check that its watch is alive. */
    public synchronized boolean isListenedTo() {
        return !listeners.isEmpty();
    }

    /** Notifies a pod's listeners though it has not changed, as when an Event about it has arrived. */
    synchronized void renotify(String name) {
        get(name).ifPresent(pod -> notifyListeners(pod, false));
    }

    /** Completes with true when the pod is gone or meets the condition. A caller that completes it first ends the wait. */
    public synchronized CompletableFuture<Boolean> await(Pod pod, Predicate<Pod> condition) {
        String name = pod.getMetadata().getName();
        offer(pod);
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        Runnable unsubscribe = listen(name, (changed, gone) -> {
            if (changed.getMetadata().getName().equals(name) && (gone || condition.test(changed))) {
                met.complete(true);
            }
        });
        Threads.whenDone(met, (result, never) -> unsubscribe.run());
        if (get(name).map(condition::test).orElse(true)) {
            met.complete(true);
        }
        return met;
    }

    private void notifyListeners(Pod pod, boolean gone) {
        // This is a copy, since a listener may remove itself when it is called.
        List<Listener> interested =
                new ArrayList<>(listeners.getOrDefault(pod.getMetadata().getName(), Set.of()));
        Labels.driverOf(pod).ifPresent(driver -> interested.addAll(listeners.getOrDefault(driver, Set.of())));
        interested.forEach(listener -> listener.changed(pod, gone));
    }

    /** The kubelet's final delete resets the deletion time, which would hide that the deletion began before the container ended. */
    private static void keepDeletionStart(@Nullable Pod cached, Pod next) {
        if (cached != null && cached.isMarkedForDeletion() && haveSameUid(cached, next)) {
            next.getMetadata().setDeletionTimestamp(cached.getMetadata().getDeletionTimestamp());
            next.getMetadata()
                    .setDeletionGracePeriodSeconds(cached.getMetadata().getDeletionGracePeriodSeconds());
        }
    }

    private static boolean haveSameUid(Pod one, Pod other) {
        return one.getMetadata().getUid().equals(other.getMetadata().getUid());
    }

    private static long version(Pod pod) {
        return Long.parseLong(pod.getMetadata().getResourceVersion());
    }
}
