package dev.stoker.definitions;

import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Collects the problems of a definition, so that independent ones are reported together. */
public final class Problems {
    private final Map<String, String> sources = new HashMap<>();
    private final Map<String, Problem> problems = new LinkedHashMap<>();
    private final Set<String> concealed = new HashSet<>();
    private int errors;

    public void source(String file, String text) {
        sources.put(file, text);
    }

    /** Keeps a line that seems to hold a secret out of every message. */
    public void conceal(Position at) {
        concealed.add(at.file() + ":" + at.line());
    }

    public void error(Position at, int length, String message, @Nullable String hint) {
        errors++;
        // Duplicates are dropped from the list, so the count of all reports needs a limit of its own.
        add("error", at, length, message, hint);
        if (errors >= Limits.PROBLEMS * 20 || all().filter(Problem::isError).count() >= Limits.PROBLEMS) {
            throw refusal();
        }
    }

    public void warning(Position at, int length, String message, @Nullable String hint) {
        if (problems.size() < Limits.PROBLEMS) {
            add("warning", at, length, message, hint);
        }
    }

    /** Records a mistake after which nothing more can be read. */
    public InvalidDefinition fatal(Position at, String message, @Nullable String hint) {
        error(at, 1, message, hint);
        return refusal();
    }

    /** How many errors were reported so far, repeats included. */
    public int errors() {
        return errors;
    }

    /** The exception that reports every problem so far. */
    public InvalidDefinition refusal() {
        return new InvalidDefinition(list());
    }

    /** The problems in file order, each with its source line. */
    public List<Problem> list() {
        Map<String, List<String>> lines = new HashMap<>();
        return all().sorted(Comparator.comparing(Problem::file)
                        .thenComparingInt(Problem::line)
                        .thenComparingInt(Problem::column))
                .map(problem -> withSource(
                        problem,
                        lines.computeIfAbsent(
                                problem.file(),
                                file -> sources.getOrDefault(file, "").lines().toList())))
                .toList();
    }

    private Stream<Problem> all() {
        return problems.values().stream();
    }

    private Problem withSource(Problem p, List<String> lines) {
        if (p.line() < 1 || p.line() > lines.size() || concealed.contains(p.file() + ":" + p.line())) {
            return p;
        }
        String line = lines.get(p.line() - 1);
        // A minified file is one long line, so the line is cut shortly after the mistake.
        String source = p.column() > 2_000 ? null : line.substring(0, Math.min(line.length(), p.column() + 200));
        return new Problem(p.severity(), p.file(), p.line(), p.column(), p.length(), p.message(), p.hint(), source);
    }

    private void add(String severity, Position at, int length, String message, @Nullable String hint) {
        String text = Texts.cut(message, 2_000);
        problems.putIfAbsent(
                at + text, new Problem(severity, at.file(), at.line(), at.column(), length, text, hint, null));
    }
}
