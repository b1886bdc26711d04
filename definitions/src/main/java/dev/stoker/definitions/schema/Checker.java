package dev.stoker.definitions.schema;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks YAML against a schema, and gives it back with shorthands written out and nulls and x- keys removed. */
public final class Checker {
    /** Receives each scalar that holds an expression, which cannot be checked against its schema until it is filled. */
    public interface ExpressionListener {
        void found(Yaml.Text text, Schema schema);
    }

    /** Other tools' names for Stoker's fields, to suggest the right one. */
    private static final Map<String, String> FOREIGN_NAMES = Map.ofEntries(
            Map.entry("dependsOn", "needs"),
            Map.entry("depends_on", "needs"),
            Map.entry("depends", "needs"),
            Map.entry("dependencies", "needs"),
            Map.entry("run", "script"),
            Map.entry("when", "if"),
            Map.entry("retries", "retry"),
            Map.entry("parameters", "params"),
            Map.entry("arguments", "args"),
            Map.entry("environment", "env"),
            Map.entry("jobs", "steps"),
            Map.entry("tasks", "steps"),
            Map.entry("mainClass", "class"),
            Map.entry("instances", "count"),
            Map.entry("serviceAccountName", "serviceAccount"),
            Map.entry("withItems", "forEach"));

    private final Problems problems;
    private long values;
    private long characters;

    public Checker(Problems problems) {
        this.problems = problems;
    }

    /** Checks a whole record, or with {@code partial} a part of one that may lack required fields. */
    public Yaml.Mapping check(
            Yaml value, Schema.Struct schema, String place, boolean partial, ExpressionListener expressions) {
        Yaml checked = new Walk(partial, expressions).value(value, schema, place, false);
        return checked instanceof Yaml.Mapping mapping ? mapping : new Yaml.Mapping(value.at(), Map.of());
    }

    private final class Walk {
        private final boolean partial;
        private final ExpressionListener expressions;

        Walk(boolean partial, ExpressionListener expressions) {
            this.partial = partial;
            this.expressions = expressions;
        }

        Yaml value(Yaml value, Schema schema, String place, boolean literal) {
            characters += value instanceof Yaml.Text text ? text.value().length() : 0;
            YamlReader.checkSize(problems, value.at(), ++values, characters);
            if (schema instanceof Schema.Struct struct) {
                Yaml.Mapping mapping = struct.expand(value);
                return mapping == null
                        ? wrongType(value, place, "a mapping of fields")
                        : struct(mapping, struct, place, literal);
            } else if (value instanceof Yaml.Mapping mapping && schema instanceof Schema.MapOf map) {
                return map(mapping, map, place, literal);
            } else if (value instanceof Yaml.Mapping mapping && schema instanceof Schema.Any) {
                return map(mapping, new Schema.MapOf(Format.TEXT, schema), place, literal);
            } else if (schema instanceof Schema.MapOf) {
                return wrongType(value, place, "a mapping of 'name: value'");
            } else if (schema instanceof Schema.ListOf list) {
                return list(value, list.element(), place, literal);
            } else if (value instanceof Yaml.Sequence && schema instanceof Schema.Any) {
                return list(value, schema, place, literal);
            }
            return value instanceof Yaml.Text text
                    ? scalar(text, schema, place, literal)
                    : wrongType(value, place, "one value");
        }

        private Yaml list(Yaml value, Schema element, String place, boolean literal) {
            List<Yaml> items = value instanceof Yaml.Sequence list ? list.items() : List.of(value);
            return new Yaml.Sequence(
                    value.at(),
                    items.stream()
                            .map(item -> value(item, element, place, literal))
                            .toList());
        }

        private Yaml map(Yaml.Mapping mapping, Schema.MapOf schema, String place, boolean literal) {
            Map<String, Yaml.Entry> checked = new LinkedHashMap<>();
            mapping.entries().forEach((key, entry) -> {
                characters += key.length();
                reportIfFails(entry.key(), place, () -> schema.keys().check(key));
                Yaml value = value(entry.value(), schema.value(), place + "." + key, literal);
                checked.put(key, new Yaml.Entry(entry.key(), value));
            });
            return new Yaml.Mapping(mapping.at(), checked);
        }

        private Yaml struct(Yaml.Mapping mapping, Schema.Struct schema, String place, boolean literal) {
            Map<String, Yaml.Entry> checked = new LinkedHashMap<>();
            Set<String> misspelled = new HashSet<>();
            mapping.entries().forEach((key, entry) -> {
                Schema.Member member = schema.members().get(key);
                if (member == null && !key.startsWith("x-")) {
                    unknown(entry.key(), schema).ifPresent(misspelled::add);
                } else if (member != null && (!entry.value().isNull() || keepsNull(member))) {
                    String inner = place.isEmpty() ? key : place + "." + key;
                    Yaml value = value(
                            entry.value(),
                            member.schema(),
                            inner,
                            literal || member.field().literal());
                    checked.put(key, new Yaml.Entry(entry.key(), value));
                }
            });
            for (Schema.Member member : schema.members().values()) {
                if (member.required()
                        && !partial
                        && !checked.containsKey(member.name())
                        && !misspelled.contains(member.name())) {
                    mapping.error(
                            problems,
                            (place.isEmpty() ? "the pipeline" : place) + " needs '" + member.name() + "'",
                            null);
                }
            }
            return new Yaml.Mapping(mapping.at(), checked);
        }

        /** In {@code X: null}, the variable's value is those four letters. */
        private static boolean keepsNull(Schema.Member member) {
            return member.name().equals("value");
        }

        private Optional<String> unknown(Yaml.Text key, Schema.Struct schema) {
            Set<String> known = schema.members().keySet();
            Optional<String> misspelled = Optional.ofNullable(FOREIGN_NAMES.get(key.value()))
                    .filter(known::contains)
                    .or(() -> Texts.closest(key.value(), known));
            key.error(
                    problems,
                    "unknown field " + Texts.quote(key.value()),
                    Texts.suggest(misspelled.orElse(key.value()), known));
            return misspelled;
        }

        private Yaml scalar(Yaml.Text text, Schema schema, String place, boolean literal) {
            Format format = schema instanceof Schema.Scalar scalar ? scalar.format() : Format.TEXT;
            boolean expression = text.value().contains("${{");
            if (expression && format == Format.CODE) {
                text.error(
                        problems,
                        "${{ }} is not allowed inside " + place + ", where a value could become code",
                        place.endsWith("sql")
                                ? "pass it as a named parameter: params: {day: \"${{ ... }}\"}, then :day"
                                : "pass it through env: {NAME: \"${{ ... }}\"}, then use \"$NAME\"");
            } else if (expression && literal) {
                text.error(problems, "${{ }} is not allowed in " + place, null);
            } else if (expression || format == Format.CONDITION) {
                expressions.found(text, schema);
            } else if (schema instanceof Schema.Scalar scalar) {
                reportIfFails(text, place, () -> requireNonNull(scalar.parse().apply(text.value())));
            }
            return text.isNull() ? new Yaml.Text(text.at(), text.width(), text.value(), false) : text;
        }

        private void reportIfFails(Yaml value, String place, Runnable check) {
            try {
                check.run();
            } catch (BadValue e) {
                value.error(problems, place + ": " + e.getMessage(), e.hint());
            }
        }

        private Yaml wrongType(Yaml value, String place, String wanted) {
            String found = value instanceof Yaml.Sequence ? "a list" : "text";
            String hint = null;
            if (value instanceof Yaml.Mapping) {
                found = "a mapping";
                hint = "quote text that holds ': ' or starts with {";
            }
            value.error(
                    problems, (place.isEmpty() ? "a pipeline" : place) + " must be " + wanted + ", not " + found, hint);
            return value;
        }
    }
}
