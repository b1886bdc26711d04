package dev.stoker.client.logs;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Consumer;

/** Merges a run's logs in this machine's copy of the store by time, and on each call gives only what is new. */
public final class LogFeed {
    /** An attempt's last lines are saved as it is cleaned up, which can be this long after its end. */
    private static final Duration LATE_LINES = Duration.ofMinutes(2);

    /** A step that prints faster than its log can be read must not keep {@link #drain} from returning. */
    private static final Duration MAX_DRAIN_TIME = Duration.ofSeconds(60);

    private record OpenLog(String source, LogCursor cursor) {
        boolean hasLine() {
            return cursor.peek() != null;
        }

        Instant nextTime() {
            return requireNonNull(cursor.peek()).time();
        }

        LogEntry next() {
            LogLine line = requireNonNull(cursor.next());
            String text = line.text();
            return new LogEntry(source, line.time(), text.endsWith("\r") ? text.substring(0, text.length() - 1) : text);
        }
    }

    private final Store store;
    private final BiPredicate<StepStatus, AttemptStatus> chosen;
    private final boolean includeExecutors;
    private final Clock clock;
    private final Map<AttemptRef, Map<Path, OpenLog>> openLogs = new HashMap<>();
    private Instant lastLineAt;
    private boolean foundAny;

    private LogFeed(Store store, BiPredicate<StepStatus, AttemptStatus> chosen, boolean includeExecutors, Clock clock) {
        this.store = store;
        this.chosen = chosen;
        this.includeExecutors = includeExecutors;
        this.clock = clock;
        this.lastLineAt = clock.instant();
    }

    public static LogFeed withExecutors(Store store, BiPredicate<StepStatus, AttemptStatus> chosen, Clock clock) {
        return new LogFeed(store, chosen, true, clock);
    }

    public static LogFeed withoutExecutors(Store store, BiPredicate<StepStatus, AttemptStatus> chosen, Clock clock) {
        return new LogFeed(store, chosen, false, clock);
    }

    public void drain(RunStatus run, Consumer<LogEntry> lines) {
        PriorityQueue<OpenLog> byNextLine =
                new PriorityQueue<>(Comparator.comparing(OpenLog::nextTime).thenComparing(OpenLog::source));
        chosenLogs(run).stream().filter(OpenLog::hasLine).forEach(byNextLine::add);
        Instant deadline = run.phase().ended() ? Instant.MAX : clock.instant().plus(MAX_DRAIN_TIME);
        while (!byNextLine.isEmpty()) {
            OpenLog log = byNextLine.remove();
            lines.accept(log.next());
            lastLineAt = clock.instant();
            if (log.hasLine() && lastLineAt.isBefore(deadline)) {
                byNextLine.add(log);
            }
        }
    }

    private List<OpenLog> chosenLogs(RunStatus run) {
        RunRef ref = run.ref().orElse(null);
        if (ref == null) {
            return List.of();
        }
        List<OpenLog> logs = new ArrayList<>();
        for (StepStatus step : run.parts()) {
            for (AttemptStatus attempt : step.attempts()) {
                AttemptRef attemptRef = new AttemptRef(ref, step.name(), attempt.number());
                // Once the run has ended this is the last read, so even the logs that seemed complete are checked.
                if (chosen.test(step, attempt) && (run.phase().ended() || !seemsComplete(attemptRef, attempt))) {
                    logs.addAll(logsOf(attemptRef));
                }
            }
        }
        return logs;
    }

    private boolean seemsComplete(AttemptRef ref, AttemptStatus attempt) {
        return openLogs.containsKey(ref)
                && attempt.endedAt() != null
                && attempt.endedAt().plus(LATE_LINES).isBefore(clock.instant());
    }

    private List<OpenLog> logsOf(AttemptRef attempt) {
        Map<Path, OpenLog> known = openLogs.computeIfAbsent(attempt, absent -> new TreeMap<>());
        String attemptName = attempt.step() + (attempt.number() > 1 ? "#" + attempt.number() : "");
        for (Path file : Disk.list(store.logs(attempt), ".log")) {
            foundAny = true;
            String process = String.valueOf(file.getFileName()).replace(".log", "");
            boolean isExecutor = process.startsWith(Role.EXECUTOR.label());
            if (includeExecutors || !isExecutor) {
                String source = isExecutor ? attemptName + " " + process : attemptName;
                known.computeIfAbsent(file, absent -> new OpenLog(source, new LogCursor(file)));
            }
        }
        return List.copyOf(known.values());
    }

    boolean foundAny() {
        return foundAny;
    }

    boolean isQuietFor(Duration duration) {
        return lastLineAt.plus(duration).isBefore(clock.instant());
    }
}
