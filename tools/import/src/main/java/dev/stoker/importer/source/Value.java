package dev.stoker.importer.source;

import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Text for a pipeline's field: literal pieces, and expressions. */
public record Value(List<Part> parts) {
    /**
     * {@code expression} is false for literal text. An expression that is not {@code isText} may give a number, list
     * or map.
     */
    public record Part(String source, boolean expression, boolean isText) {}

    public Value {
        List<Part> merged = new ArrayList<>();
        for (Part part : parts) {
            if (!part.expression && !merged.isEmpty() && !merged.get(merged.size() - 1).expression) {
                merged.add(new Part(merged.remove(merged.size() - 1).source + part.source, false, true));
            } else if (!part.source.isEmpty()) {
                merged.add(part);
            }
        }
        parts = List.copyOf(merged);
    }

    public static Value of(String text) {
        return new Value(List.of(new Part(text, false, true)));
    }

    public static Value textExpression(String expression) {
        return new Value(List.of(new Part(expression, true, true)));
    }

    public static Value untypedExpression(String expression) {
        return new Value(List.of(new Part(expression, true, false)));
    }

    public static Value param(String name) {
        return textExpression(member("params", name));
    }

    public static String output(String step, String name) {
        return member(member("steps", step) + ".outputs", name);
    }

    public static String phase(String step) {
        return member("steps", step) + ".phase";
    }

    public static String member(String of, String name) {
        return name.matches("(?!(in|true|false|null)$)[A-Za-z_]\\w*(-\\w+)*")
                ? of + "." + name
                : of + "[" + quote(name) + "]";
    }

    /** As a string in an expression. Two closing braces would end the expression. */
    public static String quote(String text) {
        return "'"
                + text.replace("\\", "\\\\")
                        .replace("'", "\\'")
                        .replace("\n", "\\n")
                        .replace("\r", "\\r")
                        .replace("}", "\\x7d")
                + "'";
    }

    public static Value join(List<Value> values, String separator) {
        return values.stream()
                .reduce((one, next) -> one.plus(separator).plus(next))
                .orElse(of(""));
    }

    public Value plus(Value next) {
        return new Value(Stream.concat(parts.stream(), next.parts.stream()).toList());
    }

    public Value plus(String text) {
        return plus(of(text));
    }

    /** Replaces each match in the literal pieces. */
    public Value replace(Pattern placeholder, Function<MatchResult, Value> by) {
        List<Part> replaced = new ArrayList<>();
        for (Part part : parts) {
            int from = 0;
            for (MatchResult match : part.expression
                    ? List.<MatchResult>of()
                    : placeholder.matcher(part.source).results().toList()) {
                replaced.add(new Part(part.source.substring(from, match.start()), false, true));
                replaced.addAll(by.apply(match).parts);
                from = match.end();
            }
            replaced.add(new Part(part.source.substring(from), part.expression, part.isText));
        }
        return new Value(replaced);
    }

    /** The text, if it has no expression. */
    public Optional<String> asLiteral() {
        if (parts.stream().anyMatch(Part::expression)) {
            return Optional.empty();
        }
        return Optional.of(parts.isEmpty() ? "" : parts.get(0).source);
    }

    /** As one expression that gives the text. */
    public String expression() {
        List<String> terms = parts.stream().map(Value::term).toList();
        if (terms.isEmpty()) {
            return "''";
        }
        return terms.size() == 1 ? terms.get(0) : "(" + String.join(" + ", terms) + ")";
    }

    private static String term(Part part) {
        if (!part.expression) {
            return quote(part.source);
        }
        if (!part.isText) {
            // Unlike string(), join() also writes lists and maps, as JSON.
            return "join([" + part.source + "], '')";
        }
        return part.source.contains("?") ? "(" + part.source + ")" : part.source;
    }

    /** As one expression that gives what the text holds as JSON. */
    public String parsed() {
        return parts.size() == 1 && !parts.get(0).isText && !parts.get(0).source.startsWith("item")
                ? parts.get(0).source
                : "fromJson(" + expression() + ")";
    }

    /** As a JSON string. */
    public Value json() {
        return asLiteral()
                .map(text -> of(Json.write(text)))
                .orElseGet(() -> textExpression("toJson(" + expression() + ")"));
    }

    /** As a field is written. */
    @Override
    public String toString() {
        return parts.stream()
                .map(part ->
                        part.expression ? "${{ " + part.source + " }}" : part.source.replace("${{", "${{ '${{' }}"))
                .collect(joining());
    }
}
