package dev.stoker.definitions.expression;

import com.google.common.cache.CacheBuilder;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.model.Definition;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Text with expressions in it. It is filled once: what an expression gives is never read for expressions again. */
public final class Template {
    private static final Map<String, Template> PARSED = CacheBuilder.newBuilder()
            .maximumWeight(1 << 20)
            .weigher((String text, Template template) -> text.length() + 200)
            .<String, Template>build()
            .asMap();

    private final List<String> texts = new ArrayList<>();
    private final List<Expression> expressions = new ArrayList<>();

    private Template(String text, boolean inEmits) {
        int at = 0;
        for (int open = text.indexOf("${{"); open >= 0; open = text.indexOf("${{", at)) {
            int close = close(text, open + 3);
            texts.add(text.substring(at, open));
            expressions.add(new Expression(text.substring(open + 3, close), inEmits));
            at = close + 2;
        }
        texts.add(text.substring(at));
    }

    public static Template parse(String text) {
        Template cached = PARSED.get(text);
        if (cached == null) {
            cached = new Template(text, false);
            PARSED.put(text, cached);
        }
        return cached;
    }

    /** A value of {@code emits}, in which {@code outputs} stands for those of {@link Variables#OWN_STEP}. */
    public static Template emitted(String text) {
        return text.contains("outputs") ? new Template(text, true) : parse(text);
    }

    /** A condition, which may be written with or without ${{ }}. */
    public static Template condition(String text) {
        Template template = parse(text.contains("${{") ? text.strip() : "${{ " + text + "\n}}");
        if (!template.isOneExpression()) {
            throw new BadValue("a condition must be one expression", "put all of it inside one ${{ }}, or use none");
        }
        return template;
    }

    private static int close(String text, int from) {
        int depth = 0;
        for (int at = from; at < text.length(); at = PathSyntax.afterToken(text, at)) {
            if (depth <= 0 && text.startsWith("}}", at)) {
                return at;
            }
            if (text.charAt(at) == '{') {
                depth++;
            } else if (text.charAt(at) == '}') {
                depth--;
            }
        }
        throw new BadValue("this ${{ has no closing }}", "check its quotes; for the text itself, write ${{ '${{' }}");
    }

    public boolean isOneExpression() {
        return expressions.size() == 1 && texts.stream().allMatch(String::isEmpty);
    }

    /** What it reads in a definition that is loaded now. */
    public List<List<String>> references() {
        return references(Definition.EXACT);
    }

    /** What it reads in a run of that {@link Definition#revision}. */
    public List<List<String>> references(int revision) {
        return expressions.stream()
                .flatMap(expression -> expression.references(revision).stream())
                .toList();
    }

    /** The value with its own type if the text is one expression, else the filled text. */
    public Object value(Variables variables) {
        return isOneExpression() ? expressions.get(0).evaluate(variables) : text(variables);
    }

    public String text(Variables variables) {
        StringBuilder filled = new StringBuilder(texts.get(0));
        for (int i = 0; i < expressions.size(); i++) {
            filled.append(Values.text(expressions.get(i).evaluate(variables))).append(texts.get(i + 1));
            Values.checkSize(filled.length());
        }
        return filled.toString();
    }

    /** How many of its expressions read nothing. */
    public long constants() {
        return expressions.stream()
                .filter(expression -> expression.references().isEmpty())
                .count();
    }

    /**
     * A lower bound on the filled text, for size checks. Constant expressions are evaluated and appended, and others
     * are left out.
     */
    public String fixedText() {
        StringBuilder filled = new StringBuilder(String.join("", texts));
        for (Expression expression : expressions) {
            if (expression.references().isEmpty()) {
                filled.append(Values.text(expression.evaluate(RunFacts.SAMPLE)));
                Values.checkSize(filled.length());
            }
        }
        return filled.toString();
    }

    /** Fills every string in nested maps and lists; with {@code typed}, a lone expression keeps its type. */
    public static Object fill(Object plain, Variables variables, boolean typed) {
        return new Filler(variables, typed).fill(plain);
    }

    private static final class Filler {
        private final Variables variables;
        private final boolean typed;
        private long size;

        Filler(Variables variables, boolean typed) {
            this.variables = variables;
            this.typed = typed;
        }

        Object fill(Object plain) {
            if (plain instanceof Map<?, ?> map) {
                Map<Object, Object> filled = new LinkedHashMap<>();
                map.forEach((key, value) -> filled.put(key, fill(value)));
                return filled;
            } else if (plain instanceof List<?> list) {
                return list.stream().map(this::fill).toList();
            } else if (plain instanceof String text && text.contains("${{")) {
                Object value =
                        typed ? parse(text).value(variables) : parse(text).text(variables);
                size += Values.size(value);
                Values.checkSize(size);
                return value;
            }
            return plain;
        }
    }
}
