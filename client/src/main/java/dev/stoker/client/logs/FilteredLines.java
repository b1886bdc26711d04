package dev.stoker.client.logs;

import dev.stoker.activities.logs.LogFilter;
import dev.stoker.activities.logs.LogMark;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Passes on the lines that a filter lets through, each with the lines of its own log around it. */
final class FilteredLines implements Consumer<LogEntry> {
    /** Each log has its own filter, since a line with no level takes that of the line before it. */
    private static final class LogState {
        final LogFilter filter;
        final Deque<LogEntry> linesBefore = new ArrayDeque<>();
        int linesDueAfter;
        boolean skippedAny;

        LogState(LogFilter filter) {
            this.filter = filter;
        }
    }

    private final LogListener listener;
    private final Supplier<LogFilter> filters;
    private final int contextLines;
    private final Map<String, LogState> bySource = new HashMap<>();
    private boolean passedAny;

    FilteredLines(LogListener listener, Supplier<LogFilter> filters, int contextLines) {
        this.listener = listener;
        this.filters = filters;
        this.contextLines = contextLines;
    }

    @Override
    public void accept(LogEntry line) {
        LogState log = bySource.computeIfAbsent(line.source(), absent -> new LogState(filters.get()));
        if (LogMark.of(line.text()).isPresent()) {
            // A mark says that lines are missing. It is always shown, since a match may have been among them.
            pass(line);
        } else if (log.filter.passes(line.text())) {
            if (contextLines > 0 && log.skippedAny && passedAny) {
                listener.gap();
            }
            log.linesBefore.forEach(this::pass);
            log.linesBefore.clear();
            log.skippedAny = false;
            log.linesDueAfter = contextLines;
            pass(line);
        } else if (log.linesDueAfter > 0) {
            log.linesDueAfter--;
            pass(line);
        } else {
            log.linesBefore.add(line);
            if (log.linesBefore.size() > contextLines) {
                log.linesBefore.remove();
                log.skippedAny = true;
            }
        }
    }

    private void pass(LogEntry line) {
        passedAny = true;
        listener.line(line);
    }
}
