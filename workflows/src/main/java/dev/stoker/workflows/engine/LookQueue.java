package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The open waits that a worker must look at, and when each is due. One look is under way at a time. */
final class LookQueue {
    private static final int MAX_WAITS = 100;
    private static final int MAX_BYTES = 512 << 10;
    private static final Duration FIRST_RETRY = Duration.ofSeconds(5);
    private static final Duration LAST_RETRY = Duration.ofMinutes(10);

    /** One opening of a wait. A rerun makes another, so that an answer about the earlier one is not taken for it. */
    private static final class Open {
        final WaitSpec spec;
        Duration backoff = FIRST_RETRY;

        @Nullable
        Instant retryAt;

        Open(WaitSpec spec) {
            this.spec = spec;
        }
    }

    private record Retry(Instant at, Open open) {}

    private final Map<String, Open> open = new LinkedHashMap<>();
    private final Set<String> due = new LinkedHashSet<>();

    /** An entry whose wait has since been looked at or closed is dropped when it reaches the head. */
    private final PriorityQueue<Retry> retries = new PriorityQueue<>(Comparator.comparing(Retry::at)
            .thenComparing(retry -> retry.open().spec.step()));

    private List<Open> underWay = List.of();

    void add(WaitSpec spec) {
        open.put(spec.step(), new Open(spec));
        due.add(spec.step());
    }

    void remove(String step) {
        open.remove(step);
        due.remove(step);
    }

    void clear() {
        open.clear();
        due.clear();
    }

    boolean isEmpty() {
        return open.isEmpty();
    }

    /** With no step, all are due. */
    void wake(@Nullable String step) {
        if (step == null) {
            due.addAll(open.keySet());
        } else if (open.containsKey(step)) {
            due.add(step);
        }
    }

    /** When the next wait whose standing is unknown will be due. */
    Optional<Instant> nextRetry() {
        while (!retries.isEmpty() && isStale(retries.element())) {
            retries.remove();
        }
        return Optional.ofNullable(retries.peek()).map(Retry::at);
    }

    /** Begins a look. It is empty if none is due, or if the last has not been answered. */
    List<WaitSpec> take(Instant now) {
        while (nextRetry().filter(at -> !at.isAfter(now)).isPresent()) {
            due.add(retries.remove().open().spec.step());
        }
        if (!underWay.isEmpty()) {
            return List.of();
        }
        List<Open> batch = new ArrayList<>();
        int bytes = 0;
        Iterator<String> steps = due.iterator();
        while (steps.hasNext() && batch.size() < MAX_WAITS && bytes < MAX_BYTES) {
            Open next = requireNonNull(open.get(steps.next()));
            steps.remove();
            next.retryAt = null;
            bytes += Texts.bytes(next.spec.toString());
            batch.add(next);
        }
        underWay = batch;
        return batch.stream().map(each -> each.spec).toList();
    }

    /** Ends the look, and gives {@code apply} the standing of each of its waits that is still open. */
    void answered(List<Standing> standings, Instant now, BiConsumer<String, Standing> apply) {
        List<Open> batch = underWay;
        underWay = List.of();
        for (int i = 0; i < batch.size(); i++) {
            Open each = batch.get(i);
            if (!isOpen(each)) {
                continue;
            }
            Standing standing = standings.get(i);
            if (standing.verdict() == Standing.Verdict.UNKNOWN) {
                scheduleRetry(each, now);
            } else {
                each.backoff = FIRST_RETRY;
            }
            apply.accept(each.spec.step(), standing);
        }
    }

    private void scheduleRetry(Open each, Instant now) {
        Instant at = now.plus(each.backoff);
        each.retryAt = at;
        retries.add(new Retry(at, each));
        Duration doubled = each.backoff.multipliedBy(2);
        each.backoff = doubled.compareTo(LAST_RETRY) < 0 ? doubled : LAST_RETRY;
    }

    private boolean isOpen(Open each) {
        return each.equals(open.get(each.spec.step()));
    }

    private boolean isStale(Retry retry) {
        return !isOpen(retry.open()) || !retry.at().equals(retry.open().retryAt);
    }
}
