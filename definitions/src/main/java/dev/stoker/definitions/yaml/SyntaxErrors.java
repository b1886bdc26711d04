package dev.stoker.definitions.yaml;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** Adds to the parser's message the mistake that usually causes it. */
final class SyntaxErrors {
    private SyntaxErrors() {}

    static InvalidDefinition explain(Problems problems, String text, Position at, Position context, String problem) {
        List<String> lines = text.lines().limit(at.line()).toList();
        String line = at.line() > 0 && at.line() == lines.size() ? lines.get(at.line() - 1) : "";
        // The parser notices this one only on a later line.
        OptionalInt noBreak = IntStream.range(0, lines.size())
                .filter(i -> lines.get(i).matches("(?s) *+(?:-|[\\w-]++:)?\u00a0.*"))
                .findFirst();
        String hint = null;
        if (line.matches("(?s) *\t.*")) {
            return problems.fatal(at, "this line is indented with a tab", "YAML is indented with spaces");
        } else if (line.startsWith("```")) {
            hint = "remove the lines of backquotes, which are Markdown's";
        } else if (noBreak.isPresent()) {
            hint = "line " + (noBreak.getAsInt() + 1) + " has a no-break space where YAML needs a plain one";
        } else if (line.contains("${{") && !line.matches("(?s)[^\"']*[\"'].*\\$\\{\\{.*")) {
            hint = "quote a value that holds an expression: \"${{ ... }}\"";
        } else if (problem.contains("mapping values are not allowed")) {
            hint = "check the indentation, and quote a value that holds ': '";
        } else if (context.line() > 0 && context.line() != at.line()) {
            hint = "check the indentation, quotes and brackets of what starts on line " + context.line();
        }
        return problems.fatal(at, "not valid YAML: " + problem, hint);
    }
}
