package dev.stoker.runners.kubernetes.logs;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** Shares out a bounded number of followers among the running pods that could use one. */
final class Followers<T> {
    /** Who stands to lose most, first. */
    enum Claim {
        /** A later attempt whose log holds its result. It may be the repeat of one that had no follower. */
        REPEAT,
        /** A driver, or a step whose outputs are wanted. */
        RESULT,
        STEP,
        EXECUTOR
    }

    /** Followers to stop, and then to start. */
    record Change<T>(List<T> stop, List<T> start) {}

    private record Entry<T>(T pod, Claim claim, long turn) {}

    private final int most;
    private final Comparator<Entry<T>> order =
            Comparator.<Entry<T>, Claim>comparing(Entry::claim).thenComparingLong(Entry::turn);
    private final Map<String, Entry<T>> entries = new HashMap<>();
    private final TreeSet<Entry<T>> followed = new TreeSet<>(order);
    private final TreeSet<Entry<T>> waiting = new TreeSet<>(order);
    private long turns;

    /** Repeats may take as many again, since taking them from first attempts would only make more repeats. */
    Followers(int most) {
        this.most = most;
    }

    synchronized Change<T> add(String id, T pod, Claim claim) {
        if (!entries.containsKey(id)) {
            Entry<T> entry = new Entry<>(pod, claim, turns++);
            entries.put(id, entry);
            waiting.add(entry);
        }
        return share();
    }

    synchronized Change<T> remove(String id) {
        Entry<T> entry = entries.remove(id);
        if (entry != null) {
            followed.remove(entry);
            waiting.remove(entry);
        }
        return share();
    }

    synchronized boolean isFollowed(String id) {
        Entry<T> entry = entries.get(id);
        return entry != null && followed.contains(entry);
    }

    private Change<T> share() {
        List<T> stop = new ArrayList<>();
        List<T> start = new ArrayList<>();
        while (!waiting.isEmpty()) {
            Entry<T> best = waiting.first();
            if (followed.size() >= most) {
                Entry<T> least = followed.last();
                if (least.claim().compareTo(best.claim()) > 0 && least.claim() != Claim.RESULT) {
                    followed.remove(least);
                    waiting.add(least);
                    stop.add(least.pod());
                } else if (best.claim() != Claim.REPEAT || followed.size() >= 2 * most) {
                    break;
                }
            }
            waiting.remove(best);
            followed.add(best);
            start.add(best.pod());
        }
        return new Change<>(stop, start);
    }
}
