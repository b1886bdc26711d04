package dev.stoker.cli.view;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogFilter;
import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.Texts;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Prints the lines that pass a filter, each with lines of its own log around it. */
public final class LogPrinter implements BiConsumer<String, LogLine> {
    private static final class Log {
        final LogFilter filter;
        final Deque<LogLine> before = new ArrayDeque<>();
        int after;
        boolean skipped;

        Log(LogFilter filter) {
            this.filter = filter;
        }
    }

    private final Consumer<String> out;
    private final BiFunction<String, LogLine, String> format;
    private final @Nullable Supplier<LogFilter> filters;
    private final int context;
    private final Map<String, Log> logs = new HashMap<>();
    private boolean printedAny;

    /** With no {@code filters}, every line is printed. */
    public LogPrinter(
            Consumer<String> out,
            BiFunction<String, LogLine, String> format,
            @Nullable Supplier<LogFilter> filters,
            int context) {
        this.out = out;
        this.format = format;
        this.filters = filters;
        this.context = context;
    }

    @Override
    public void accept(String source, LogLine line) {
        Log log = filters == null
                ? null
                : logs.computeIfAbsent(
                        source, absent -> new Log(requireNonNull(filters).get()));
        // What a filter would have passed may be among the missing lines.
        if (log == null || LogMark.of(line.text()).isPresent()) {
            print(source, line);
        } else if (log.filter.passes(line.text())) {
            if (context > 0 && log.skipped && printedAny) {
                out.accept("--");
            }
            log.before.forEach(earlier -> print(source, earlier));
            log.before.clear();
            log.skipped = false;
            log.after = context;
            print(source, line);
        } else if (log.after > 0) {
            log.after--;
            print(source, line);
        } else {
            log.before.add(line);
            if (log.before.size() > context) {
                log.before.remove();
                log.skipped = true;
            }
        }
    }

    private void print(String source, LogLine line) {
        printedAny = true;
        out.accept(Texts.printable(format.apply(source, line)));
    }
}
