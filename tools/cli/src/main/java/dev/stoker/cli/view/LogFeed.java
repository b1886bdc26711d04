package dev.stoker.cli.view;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** Reads a run's saved logs in order of time, and on each call only what is new. */
public final class LogFeed {
    /** An attempt's last lines are saved as it is cleaned up, which can be well after its end. */
    private static final Duration LATE = Duration.ofMinutes(2);

    private record Source(String name, LogCursor cursor) {
        Instant time() {
            return requireNonNull(cursor.peek()).time();
        }
    }

    private final Store store;
    private final BiPredicate<StepStatus, Integer> chosen;
    private final boolean executors;
    private final Map<AttemptRef, Map<Path, Source>> sources = new HashMap<>();
    private Instant lastLineAt = Instant.now();
    private boolean foundAny;

    /** {@code chosen} picks attempts by step and number. */
    public LogFeed(Store store, BiPredicate<StepStatus, Integer> chosen, boolean executors) {
        this.store = store;
        this.chosen = chosen;
        this.executors = executors;
    }

    public void drain(RunStatus run, BiConsumer<String, LogLine> lines) {
        PriorityQueue<Source> next =
                new PriorityQueue<>(Comparator.comparing(Source::time).thenComparing(Source::name));
        run.ref()
                .ifPresent(ref -> run.parts()
                        .forEach(step -> step.attempts().stream()
                                .filter(attempt -> chosen.test(step, attempt.number()))
                                .flatMap(attempt -> sources(
                                        new AttemptRef(ref, step.name(), attempt.number()),
                                        attempt,
                                        run.phase().ended()))
                                .filter(source -> source.cursor().peek() != null)
                                .forEach(next::add)));
        // A step that prints faster than this can read must not keep it from returning.
        Instant until = run.phase().ended() ? Instant.MAX : Instant.now().plusSeconds(60);
        for (Source source = next.poll(); source != null; source = next.poll()) {
            LogLine line = requireNonNull(source.cursor().next());
            lines.accept(
                    source.name(),
                    new LogLine(
                            line.time(),
                            line.text().endsWith("\r")
                                    ? line.text().substring(0, line.text().length() - 1)
                                    : line.text()));
            lastLineAt = Instant.now();
            if (source.cursor().peek() != null && lastLineAt.isBefore(until)) {
                next.add(source);
            }
        }
    }

    private Stream<Source> sources(AttemptRef ref, AttemptStatus attempt, boolean lastLook) {
        if (!lastLook
                && sources.containsKey(ref)
                && attempt.endedAt() != null
                && attempt.endedAt().plus(LATE).isBefore(Instant.now())) {
            return Stream.empty();
        }
        Map<Path, Source> known = sources.computeIfAbsent(ref, absent -> new TreeMap<>());
        for (Path file : Store.list(store.logs(ref), ".log")) {
            foundAny = true;
            String part = String.valueOf(file.getFileName()).replace(".log", "");
            boolean executor = part.startsWith(Role.EXECUTOR.label());
            if (executors || !executor) {
                String name = ref.step() + (ref.number() > 1 ? "#" + ref.number() : "") + (executor ? " " + part : "");
                known.computeIfAbsent(file, absent -> new Source(name, new LogCursor(file)));
            }
        }
        return known.values().stream();
    }

    public boolean foundAny() {
        return foundAny;
    }

    public boolean isQuietFor(Duration duration) {
        return lastLineAt.plus(duration).isBefore(Instant.now());
    }
}
