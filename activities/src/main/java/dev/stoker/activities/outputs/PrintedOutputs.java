package dev.stoker.activities.outputs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Gathers the outputs that a step printed, and judges whether its log can be trusted to hold them. Of two values for a
 * name the later counts, so a value after the last gap is certain, and one before it is not.
 */
public final class PrintedOutputs implements LogSink {
    /** Among the wanted names, for an expression that reads all of a step's outputs. */
    private static final String ALL = "*";

    private static final Pattern NO_NEWLINE = Pattern.compile("printf|echo -n|end=|\\.write\\(");

    private final AttemptSpec spec;
    private final Set<LogMark> marks = EnumSet.noneOf(LogMark.class);
    private final Set<String> beforeGap = new HashSet<>();
    private MarkedLines lines;

    /** Whether it comes from a node, which keeps both streams in one file and a long line in pieces. */
    private boolean fromNode;

    public PrintedOutputs(AttemptSpec spec) {
        this.spec = spec;
        this.lines = new MarkedLines(spec.outputMark());
    }

    /** A line's text as a service has decoded it. */
    public void offer(String text) {
        // The service replaced invalid bytes with U+FFFD. The byte FF is never valid UTF-8, so it keeps them invalid.
        offer(new String(text.getBytes(UTF_8), ISO_8859_1)
                .replace("\u00ef\u00bf\u00bd", "\u00ff")
                .getBytes(ISO_8859_1));
    }

    /** A line's text as it was printed. */
    public synchronized void offer(byte[] text) {
        lines.offer(new String(text, ISO_8859_1));
    }

    @Override
    public synchronized void line(byte[] stored) {
        int start = LogLine.stampLength(stored);
        fromNode = true;
        lines.offer(new String(stored, start, stored.length - start, ISO_8859_1));
    }

    @Override
    public synchronized void mark(Instant time, LogMark mark) {
        if (mark == LogMark.GAP || (mark == LogMark.ROTATED && lines.isInBlock())) {
            gap();
        } else {
            marks.add(mark);
        }
    }

    /** Notes that any number of lines may be missing at this point. */
    public synchronized void gap() {
        marks.add(LogMark.GAP);
        beforeGap.addAll(lines.names);
        lines = new MarkedLines(spec.outputMark());
    }

    /** The outcome of a step that exited 0 and left {@code file} in {@code $STOKER_OUTPUT}. */
    public synchronized Outcome outcome(String file, int fileLimit) {
        Outcome read = Outputs.read(file, fileLimit, spec.wanted(), this::text);
        Optional<String> lossReason =
                Outputs.needsLog(file, fileLimit, spec.wanted()) ? lossReason(read, file.isBlank()) : Optional.empty();
        return lossReason
                .map(reason -> Outcome.failed(
                                Cause.LogLost, reason + "; $STOKER_OUTPUT and the workspace do not depend on the log")
                        .withExitCode(0))
                .orElse(read);
    }

    private String text() {
        if (lines.isUnclosed()) {
            throw new BadValue(
                    "a printed output does not end with $STOKER_OUTPUT_MARK",
                    "print the mark at both ends of its line");
        }
        return lines.text();
    }

    private Optional<String> lossReason(Outcome read, boolean fileIsEmpty) {
        Task task = spec.task();
        if (fromNode && task.kind().usesSpark() && task.requireSpark().sql() != null) {
            // In a pod, SQL gives all its outputs in the file.
            return Optional.empty();
        } else if (fromNode && lines.interleaved) {
            return Optional.of("another line landed inside a long printed output, which its node keeps in pieces");
        } else if (read.phase() != Phase.Succeeded && !lines.isBroken()) {
            return Optional.empty();
        }
        List<String> missing = spec.wanted().stream()
                .filter(name -> !name.equals(ALL) && !lines.names.contains(name))
                .filter(name -> !read.outputs().containsKey(name) || beforeGap.contains(name))
                .toList();
        boolean incomplete = lines.isBroken() || !missing.isEmpty();
        boolean missesDeclared = lines.isBroken() || missing.stream().anyMatch(spec.declared()::contains);
        boolean wantsAll = spec.wanted().contains(ALL);
        // A step may leave out an output that it does not declare, so a missing one does not prove a loss.
        // If there is no other sign of one, only the first attempt is failed for it.
        boolean worthOneRetry = spec.ref().number() == 1 && (fileIsEmpty || isKnownToPrint());
        boolean lostInGap = marks.contains(LogMark.GAP) && (incomplete || wantsAll);
        boolean lostAtStart = marks.contains(LogMark.START)
                && (incomplete || wantsAll)
                && (missesDeclared || isKnownToPrint() || worthOneRetry);
        boolean lostInRotation = marks.contains(LogMark.ROTATED)
                && incomplete
                && ((missesDeclared && isKnownToPrint()) || mayLeaveLineOpen() || worthOneRetry);
        String what = missing.isEmpty() ? "a printed output" : "the output " + Texts.quote(missing.get(0));
        return lostInGap || lostAtStart || lostInRotation
                ? Optional.of("part of its log was not read, and " + what + " may have been there")
                : Optional.empty();
    }

    private boolean isKnownToPrint() {
        return !lines.names.isEmpty() || markingLines().findAny().isPresent();
    }

    /** A container runtime buffers an unfinished line until the log rotates, so a rotation is likely to lose such a line. */
    private boolean mayLeaveLineOpen() {
        return markingLines().anyMatch(line -> NO_NEWLINE.matcher(line).find() && !line.contains("\\n"));
    }

    /** The lines of the step's own text that use the mark. */
    private Stream<String> markingLines() {
        Task task = spec.task();
        List<String> texts = new ArrayList<>(task.command());
        texts.addAll(task.args());
        if (task.script() != null) {
            texts.add(task.script());
        }
        return texts.stream().flatMap(String::lines).filter(line -> line.contains("STOKER_OUTPUT_MARK"));
    }
}
