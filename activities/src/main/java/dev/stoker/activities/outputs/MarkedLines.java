package dev.stoker.activities.outputs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.definitions.run.Outputs;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Collects the text between pairs of {@code $STOKER_OUTPUT_MARK}, from a stretch of a log that has no gap. */
final class MarkedLines {
    /** A container runtime stores a longer line in pieces, and a line of the other stream can land between two. */
    static final int SHORTEST_PIECE = 8 << 10;

    /** A line this long may be a piece that {@link LineSplitter} cut: its limit, less its slack and a timestamp. */
    private static final int MIN_SPLIT_LENGTH = LineSplitter.LONGEST - LineSplitter.SLACK - 64;

    /** What {@code set -x} prints before a command's arguments. The command itself then prints the output. */
    private static final Pattern SHELL_TRACE =
            Pattern.compile("^\\++ |\\+ (echo|printf) |\\becho (-\\w+ )?\\$?['\"]?$");

    private final String mark;
    private final StringBuilder text = new StringBuilder();

    final Set<String> names = new HashSet<>();

    /** Whether an output had no closing mark on its line. */
    private boolean unclosed;

    /** Whether such an output was long enough to be stored in pieces, and a mark came on a later line. */
    boolean interleaved;

    /** Whether a marked line was not an output, as happens when a multi-line value has lost its start. */
    private boolean hasStrayLine;

    private boolean longLineUnclosed;
    private @Nullable String blockEnd;
    private String partialLine = "";

    MarkedLines(String mark) {
        this.mark = mark;
    }

    /** {@code bytes} has a character for each byte. Collecting stops just past the size limit, so that the excess is still reported. */
    void offer(String bytes) {
        String line = partialLine.isEmpty() ? bytes : partialLine + bytes;
        partialLine = "";
        int open = line.indexOf(mark);
        if (open < 0
                || isOverLimit()
                || SHELL_TRACE.matcher(line).region(0, open).find()) {
            return;
        }
        interleaved |= longLineUnclosed;
        int last = line.lastIndexOf(mark);
        if (open == 0 && last > 0 && line.split(Pattern.quote(mark), -1).length % 2 == 0 && line.endsWith(mark)) {
            // The value holds the mark itself.
            addOutputLine(line.substring(mark.length(), last), true);
            return;
        }
        while (open >= 0) {
            int start = open + mark.length();
            int close = line.indexOf(mark, start);
            if (close < 0) {
                onUnclosedMark(line.substring(start), open == 0, bytes.length() >= MIN_SPLIT_LENGTH);
                return;
            }
            addOutputLine(line.substring(start, close), open == 0);
            open = line.indexOf(mark, close + mark.length());
        }
    }

    private void onUnclosedMark(String rest, boolean startsLine, boolean continues) {
        if (!startsLine && blockEnd == null && Outputs.start(decode(rest)).isEmpty()) {
            // The line only mentions the mark, as a list of variables would.
            partialLine = continues && rest.length() <= Outputs.TEXT_BYTES ? " " + mark + rest : "";
        } else if (rest.length() > Outputs.TEXT_BYTES) {
            text.append(rest);
        } else if (continues) {
            partialLine = mark + rest;
        } else {
            unclosed = true;
            longLineUnclosed |= rest.length() >= SHORTEST_PIECE - mark.length();
        }
    }

    /** After other text, such as a progress bar, only what has the form of an output is one. */
    private void addOutputLine(String bytes, boolean startsLine) {
        String line = decode(bytes);
        String bare = line.endsWith("\r") ? line.substring(0, line.length() - 1) : line;
        if (blockEnd != null) {
            blockEnd = bare.equals(blockEnd) ? null : blockEnd;
        } else {
            Outputs.Start start = Outputs.start(bare).orElse(null);
            if (start != null) {
                names.add(start.name());
                blockEnd = start.end();
            } else if (startsLine) {
                hasStrayLine |= !bare.isBlank();
            } else {
                return;
            }
        }
        text.append(line).append('\n');
    }

    private static String decode(String bytes) {
        return Outputs.decode(bytes.getBytes(ISO_8859_1));
    }

    private boolean isOverLimit() {
        return text.length() > Outputs.TEXT_BYTES;
    }

    boolean isInBlock() {
        return blockEnd != null;
    }

    /** Whether the outputs look as if a line, or part of one, was lost. */
    boolean isBroken() {
        return !isOverLimit() && (unclosed || hasStrayLine || isInBlock() || partialLine.startsWith(mark));
    }

    boolean isUnclosed() {
        return unclosed || partialLine.startsWith(mark);
    }

    String text() {
        return text.toString();
    }
}
