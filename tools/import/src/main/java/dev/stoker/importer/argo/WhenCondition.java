package dev.stoker.importer.argo;

import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.Texts;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Turns a {@code when}, in which values are pasted as bare words, into a condition. */
final class WhenCondition {
    private static final Pattern OPERATOR = Pattern.compile("\\|\\||&&|[()]|[=!<>]=|[=!]~|[<>!]");
    private static final char MARK = '\uE000';

    private final SourceNode place;
    private final List<Value.Part> expressions;
    private int next;

    private WhenCondition(SourceNode place, Value text) {
        this.place = place;
        this.expressions = text.parts().stream().filter(Value.Part::expression).toList();
    }

    static String condition(SourceNode place, Value text) {
        WhenCondition when = new WhenCondition(place, text);
        String marked = text.parts().stream()
                .map(part -> part.expression() ? String.valueOf(MARK) : part.source())
                .collect(joining());
        List<String> tokens = Pattern.compile(
                        "\\s*((?:'[^']*'|\"[^\"]*\"|(?!" + OPERATOR + ").)+|" + OPERATOR + ")", Pattern.DOTALL)
                .matcher(marked)
                .results()
                .map(token -> token.group(1).strip())
                .filter(token -> !token.isEmpty())
                .toList();
        List<String> written = new ArrayList<>();
        for (int i = 0; i < tokens.size(); i++) {
            String token = tokens.get(i);
            if (token.matches("\\|\\||&&|[()!]")) {
                written.add(token);
            } else if (i + 2 < tokens.size() && tokens.get(i + 1).matches("[=!<>]=|[=!]~|[<>]")) {
                written.add(when.compare(when.operand(token), tokens.get(i + 1), when.operand(tokens.get(i + 2))));
                i += 2;
            } else {
                written.add("bool(" + when.operand(token).expression() + ")");
            }
        }
        String condition = String.join(" ", written);
        return tokens.contains("||") ? "(" + condition + ")" : condition;
    }

    private Value operand(String token) {
        boolean quoted = token.matches("(?s)'[^']*'|\"[^\"]*\"");
        if (!quoted && !token.matches("[\\w.@/:" + MARK + "-]+")) {
            throw place.refuse(
                    "the condition " + Texts.quote(place.peek()) + " is more than comparisons joined by && and ||",
                    "work it out in an earlier step");
        }
        return Value.of(quoted ? token.substring(1, token.length() - 1) : token)
                .replace(Pattern.compile(String.valueOf(MARK)), mark -> new Value(List.of(expressions.get(next++))));
    }

    private String compare(Value left, String operator, Value right) {
        if (operator.endsWith("~")) {
            return (operator.equals("!~") ? "!" : "") + left.expression() + ".matches(" + right.expression() + ")";
        }
        if (operator.matches("[=!]=")) {
            return left.expression() + " " + operator + " " + right.expression();
        }
        return "double(" + left.expression() + ") " + operator + " double(" + right.expression() + ")";
    }
}
