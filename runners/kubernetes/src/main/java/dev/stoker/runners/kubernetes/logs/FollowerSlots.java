package dev.stoker.runners.kubernetes.logs;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** Decides which running pods have their logs followed, since each follower takes a connection. */
final class FollowerSlots<T> {
    /** From high to low, by how much a pod loses if the node rotates its log before it is read. */
    enum Priority {
        /** A retry whose log holds its outputs. The earlier attempt may have failed for lack of a follower. */
        REPEAT,
        /** A driver, or a step whose outputs are wanted. */
        RESULT,
        STEP,
        EXECUTOR
    }

    /** Followers to stop, and then to start. */
    record Change<T>(List<T> stop, List<T> start) {}

    private record Entry<T>(T pod, Priority priority, long sequence) {}

    private final int limit;
    private final Comparator<Entry<T>> order =
            Comparator.<Entry<T>, Priority>comparing(Entry::priority).thenComparingLong(Entry::sequence);
    private final Map<String, Entry<T>> entries = new HashMap<>();
    private final TreeSet<Entry<T>> followed = new TreeSet<>(order);
    private final TreeSet<Entry<T>> waiting = new TreeSet<>(order);
    private long nextSequence;

    /** Retries may use up to twice the limit, since taking followers from first attempts would only cause more retries. */
    FollowerSlots(int limit) {
        this.limit = limit;
    }

    synchronized Change<T> add(String id, T pod, Priority priority) {
        if (!entries.containsKey(id)) {
            Entry<T> entry = new Entry<>(pod, priority, nextSequence++);
            entries.put(id, entry);
            waiting.add(entry);
        }
        return rebalance();
    }

    synchronized Change<T> remove(String id) {
        Entry<T> entry = entries.remove(id);
        if (entry != null) {
            followed.remove(entry);
            waiting.remove(entry);
        }
        return rebalance();
    }

    synchronized boolean isFollowed(String id) {
        Entry<T> entry = entries.get(id);
        return entry != null && followed.contains(entry);
    }

    private Change<T> rebalance() {
        List<T> stop = new ArrayList<>();
        List<T> start = new ArrayList<>();
        while (!waiting.isEmpty()) {
            Entry<T> highest = waiting.first();
            if (followed.size() >= limit) {
                Entry<T> lowest = followed.last();
                if (lowest.priority().compareTo(highest.priority()) > 0 && lowest.priority() != Priority.RESULT) {
                    followed.remove(lowest);
                    waiting.add(lowest);
                    stop.add(lowest.pod());
                } else if (highest.priority() != Priority.REPEAT || followed.size() >= 2 * limit) {
                    break;
                }
            }
            waiting.remove(highest);
            followed.add(highest);
            start.add(highest.pod());
        }
        return new Change<>(stop, start);
    }
}
