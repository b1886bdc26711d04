package dev.stoker.activities.logs;

import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.regex.Pattern;

/** Picks the lines to show under a failed step. */
public final class LastLines {
    private static final int MAX_LINES = 25;
    private static final int MAX_CHARACTERS = 4_000;
    private static final Pattern FRAME = Pattern.compile("\\s+(at [\\w$.<>/]+\\(.*|\\.\\.\\. \\d+ more)");

    private LastLines() {}

    /** The log's end, with each Java stack cut to its top frames so that the exception itself stays in view. */
    public static List<String> of(Path log) {
        Deque<String> lines = new ArrayDeque<>();
        int frames = 0;
        try {
            LogCursor cursor = LogCursor.nearEnd(log, 512 << 10);
            for (LogLine line = cursor.next(); line != null; line = cursor.next()) {
                String text = Texts.cut(line.text(), 400);
                frames = FRAME.matcher(text).matches() ? frames + 1 : 0;
                if (frames <= 3 && !text.isBlank()) {
                    lines.add(frames == 3 ? "\t..." : text);
                }
                if (lines.size() > MAX_LINES) {
                    lines.remove();
                }
            }
        } catch (UncheckedIOException e) {
            lines.add("(the log could not be read: " + Texts.reason(e) + ")");
        }
        while (lines.stream().mapToInt(String::length).sum() > MAX_CHARACTERS) {
            lines.remove();
        }
        return List.copyOf(lines);
    }

    /** The outcome with its last lines, unless they might carry a secret into Temporal. */
    public static Outcome add(Outcome outcome, AttemptSpec spec, Path log) {
        // A session's log may hold the secrets of the steps that it served. With these two causes it served none.
        boolean failedAtStart = outcome.cause() == Cause.ExitCode || outcome.cause() == Cause.Bootstrap;
        boolean served = spec.task().kind() instanceof StepKind.SessionServer && !failedAtStart;
        return outcome.phase() == Phase.Succeeded || spec.seesSecrets() || served
                ? outcome
                : outcome.withLastLines(of(log));
    }
}
