package dev.stoker.activities.outputs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.definitions.run.Outputs;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Picks what lies between two {@code $STOKER_OUTPUT_MARK} out of an unbroken stretch of a log. */
final class MarkedLines {
    /** A runtime keeps a longer line in pieces, and a line of the other stream can land between two. */
    static final int SHORTEST_PIECE = 8 << 10;

    /** A piece of a very long line is short of the longest by its time and the splitter's slack. */
    private static final int PIECE = LineSplitter.LONGEST - LineSplitter.SLACK - 64;

    /** What {@code set -x} prints before a command's arguments. The command itself then prints the output. */
    private static final Pattern TRACE = Pattern.compile("^\\++ |\\+ (echo|printf) |\\becho (-\\w+ )?\\$?['\"]?$");

    private final String mark;
    private final StringBuilder text = new StringBuilder();

    final Set<String> names = new HashSet<>();

    /** Whether an output had no closing mark on its line. */
    private boolean unclosed;

    /** Whether one of those was long, and a mark came on a later line. */
    boolean interleaved;

    /** Whether a line was no output, which is what the rest of a block looks like without its start. */
    private boolean stray;

    private boolean longOpen;
    private @Nullable String blockEnd;
    private String carried = "";

    MarkedLines(String mark) {
        this.mark = mark;
    }

    /** {@code bytes} has a character for each byte. It stops just past the limit, which is enough for that to show. */
    void offer(String bytes) {
        String line = carried.isEmpty() ? bytes : carried + bytes;
        carried = "";
        int open = line.indexOf(mark);
        if (open < 0 || isOverLimit() || TRACE.matcher(line).region(0, open).find()) {
            return;
        }
        interleaved |= longOpen;
        int last = line.lastIndexOf(mark);
        if (open == 0 && last > 0 && line.split(Pattern.quote(mark), -1).length % 2 == 0 && line.endsWith(mark)) {
            // The value holds the mark itself.
            take(line.substring(mark.length(), last), true);
            return;
        }
        while (open >= 0) {
            int start = open + mark.length();
            int close = line.indexOf(mark, start);
            if (close < 0) {
                leftOpen(line.substring(start), open == 0, bytes.length() >= PIECE);
                return;
            }
            take(line.substring(start, close), open == 0);
            open = line.indexOf(mark, close + mark.length());
        }
    }

    private void leftOpen(String rest, boolean startsLine, boolean goesOn) {
        if (!startsLine && blockEnd == null && Outputs.start(decode(rest)).isEmpty()) {
            // Only a mention of the mark, as in a list of variables.
            carried = goesOn && rest.length() <= Outputs.TEXT_BYTES ? " " + mark + rest : "";
        } else if (rest.length() > Outputs.TEXT_BYTES) {
            text.append(rest);
        } else if (goesOn) {
            carried = mark + rest;
        } else {
            unclosed = true;
            longOpen |= rest.length() >= SHORTEST_PIECE - mark.length();
        }
    }

    /** After other text, such as a progress bar, only what has the form of an output is one. */
    private void take(String bytes, boolean startsLine) {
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
                stray |= !bare.isBlank();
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

    /** Whether it looks as outputs do that have lost a line, or part of one. */
    boolean isBroken() {
        return !isOverLimit() && (unclosed || stray || isInBlock() || carried.startsWith(mark));
    }

    boolean isUnclosed() {
        return unclosed || carried.startsWith(mark);
    }

    String text() {
        return text.toString();
    }
}
