package dev.stoker.definitions.run;

import static java.util.Objects.requireNonNull;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.cel.common.values.NullValue;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Param;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.definitions.yaml.YamlReader;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives parameters their types and checks them against their declarations. */
public final class ParamValues {
    private ParamValues() {}

    /** Every parameter's value. Each that is unknown, missing or wrong goes to {@code onError} and is left out. */
    public static Map<String, Object> resolve(
            Map<String, Param> declared, Map<?, ?> given, RunFacts run, BiConsumer<String, BadValue> onError) {
        for (Object key : given.keySet()) {
            String name = key.toString();
            if (!declared.containsKey(name)) {
                onError.accept(
                        name,
                        new BadValue("unknown parameter " + Texts.quote(name), Texts.suggest(name, declared.keySet())));
            }
        }
        Map<String, Object> values = new LinkedHashMap<>();
        boolean exact = run.revision() >= Definition.EXACT;
        Graph graph = exact ? withWholeReads(declared) : graph(declared, run.revision());
        for (String name : graph.order()) {
            try {
                Object own = exact && given.get(name) instanceof NullValue ? null : given.get(name);
                // A default that reads an invalid parameter is skipped, so that the mistake is reported once.
                if (own != null || values.keySet().containsAll(graph.needs(name))) {
                    values.put(name, value(name, requireNonNull(declared.get(name)), own, run.with(values)));
                }
            } catch (BadValue e) {
                onError.accept(name, e.at("parameter '" + name + "'"));
            }
        }
        Map<String, Object> asDeclared = new LinkedHashMap<>();
        declared.keySet().stream()
                .filter(values::containsKey)
                .forEach(name -> asDeclared.put(name, requireNonNull(values.get(name))));
        return asDeclared;
    }

    /** Which parameters each default reads. Declaration order cannot be used, because JSON clients do not keep it. */
    public static Graph graph(Map<String, Param> declared) {
        return graph(declared, Definition.EXACT);
    }

    private static Graph graph(Map<String, Param> declared, int revision) {
        Map<String, List<String>> reads = new LinkedHashMap<>();
        declared.forEach((name, param) -> reads.put(
                name,
                paramReferences(param.fallback(), revision)
                        .filter(path -> path.size() > 1)
                        .map(path -> path.get(1))
                        .toList()));
        return new Graph(reads);
    }

    /**
     * Orders a default that reads all of {@code params} after every parameter that does not depend on such a default.
     */
    private static Graph withWholeReads(Map<String, Param> declared) {
        Graph graph = graph(declared);
        Set<String> whole = new HashSet<>();
        Set<String> late = new HashSet<>();
        for (String name : graph.order()) {
            Object fallback = requireNonNull(declared.get(name)).fallback();
            if (paramReferences(fallback, Definition.EXACT).anyMatch(path -> path.size() == 1)) {
                whole.add(name);
            }
            if (whole.contains(name) || graph.needs(name).stream().anyMatch(late::contains)) {
                late.add(name);
            }
        }
        List<String> early =
                declared.keySet().stream().filter(name -> !late.contains(name)).toList();
        Map<String, List<String>> reads = new LinkedHashMap<>();
        declared.keySet()
                .forEach(name -> reads.put(
                        name,
                        Stream.concat(
                                        graph.needs(name).stream(),
                                        whole.contains(name) ? early.stream() : Stream.empty())
                                .distinct()
                                .toList()));
        return new Graph(reads);
    }

    /** Whether its default can be known only in a run that a trigger started. */
    public static boolean readsEvents(Param param) {
        return references(param.fallback(), Definition.EXACT)
                .anyMatch(path -> path.size() > 1 && path.subList(0, 2).equals(List.of("run", "events")));
    }

    private static Stream<List<String>> paramReferences(@Nullable Object fallback, int revision) {
        return references(fallback, revision).filter(path -> path.get(0).equals("params"));
    }

    private static Stream<List<String>> references(@Nullable Object fallback, int revision) {
        if (fallback instanceof String text) {
            return Template.parse(text).references(revision).stream();
        }
        return Values.children(fallback).stream().flatMap(inner -> references(inner, revision));
    }

    private static Object value(String name, Param param, @Nullable Object given, Variables variables) {
        if (given != null) {
            return check(param, given, variables.revision());
        } else if (param.fallback() != null) {
            return check(param, Template.fill(param.fallback(), variables, true), variables.revision());
        } else if (Boolean.FALSE.equals(param.required())) {
            return param.kind().equals("list") ? List.of() : "";
        }
        throw new BadValue(
                "it is required"
                        + (param.description() == null
                                ? ""
                                : " (" + param.description().strip() + ")"),
                "give it with -p " + name + "=VALUE");
    }

    /** The value with its type. */
    public static Object check(Param param, Object given) {
        return check(param, given, Definition.EXACT);
    }

    private static Object check(Param param, Object given, int revision) {
        boolean isList = param.kind().equals("list");
        Object value = isList ? list(given, revision) : typed(param.kind(), given);
        List<?> entries = value instanceof List<?> list ? list : List.of(value);
        String entryKind = isList ? "string" : param.kind();
        List<Object> allowed =
                param.allowed().stream().map(text -> typed(entryKind, text)).toList();
        Pattern pattern = pattern(param);
        for (Object entry : entries) {
            String text = Values.text(entry);
            Format.TEXT.check(text);
            if (!allowed.isEmpty() && !allowed.contains(isList ? text : entry)) {
                throw new BadValue(
                        Texts.quote(text) + " is not allowed",
                        "expected one of: " + String.join(", ", param.allowed()));
            }
            if (pattern != null && !pattern.matches(text)) {
                throw new BadValue(Texts.quote(text) + " does not match the pattern " + param.pattern());
            }
        }
        String shown = isList ? "a length of " + entries.size() : Values.text(value);
        if (param.min() != null && magnitude(value).compareTo(bound(param, param.min())) < 0) {
            throw new BadValue(shown + " is below the minimum, " + param.min());
        }
        if (param.max() != null && magnitude(value).compareTo(bound(param, param.max())) > 0) {
            throw new BadValue(shown + " is above the maximum, " + param.max());
        }
        return value;
    }

    /** Refuses a declaration that no value could meet. */
    public static void checkDeclaration(Param param) {
        pattern(param);
        param.allowed().forEach(text -> typed(param.kind(), text));
        List<BigDecimal> bounds = Stream.of(param.min(), param.max())
                .filter(Objects::nonNull)
                .map(text -> bound(param, text))
                .toList();
        if (bounds.size() == 2 && bounds.get(0).compareTo(bounds.get(1)) > 0) {
            throw new BadValue("min is above max");
        }
        if (Boolean.TRUE.equals(param.required()) && param.fallback() != null) {
            throw new BadValue("a required parameter cannot have a default");
        }
        if (Boolean.FALSE.equals(param.required())
                && param.fallback() == null
                && !List.of("string", "list").contains(param.kind())) {
            throw new BadValue("an optional " + param.kind() + " needs a default");
        }
    }

    private static @Nullable Pattern pattern(Param param) {
        String pattern = param.pattern();
        if (pattern == null) {
            return null;
        }
        // Nested counts multiply, and this RE2 has no limit of its own on the program's size.
        double size = (double) pattern.length()
                * java.util.regex.Pattern.compile("\\)\\{(?:\\d*,)?(\\d{1,9}),?}")
                        .matcher(pattern)
                        .results()
                        .mapToDouble(count -> Math.max(1, Double.parseDouble(count.group(1))))
                        .reduce(1, (a, b) -> a * b);
        if (pattern.length() > 1_000 || size > 20_000) {
            throw new BadValue(
                    "the pattern is larger than the limit of 1000 characters, or 20000 with its repeats written out");
        }
        try {
            return Pattern.compile(pattern);
        } catch (PatternSyntaxException e) {
            throw new BadValue("the pattern is not valid RE2: " + e.getDescription());
        }
    }

    private static Object typed(String kind, Object given) {
        if (!kind.equals("string") && (given instanceof List || given instanceof Map)) {
            throw new BadValue("it takes one " + kind + ", not a list or a mapping");
        }
        String text = Values.text(given);
        return switch (kind) {
            case "integer" -> Scalars.integer(text);
            case "number" -> Scalars.number(text);
            case "boolean" -> Scalars.bool(text);
            case "date" -> Scalars.date(text).toString();
            default -> text;
        };
    }

    /** Text is read as YAML or JSON if it starts with a bracket, else as entries between commas. */
    private static List<?> list(Object given, int revision) {
        if (given instanceof List<?> list) {
            // JSON from a Temporal client holds Java's own null.
            return list.stream()
                    .<Object>map(entry -> entry == null ? NullValue.NULL_VALUE : entry)
                    .toList();
        }
        String text = Values.text(given).strip();
        if (!text.startsWith("[")) {
            return text.isEmpty()
                    ? List.of()
                    : Stream.of(text.split(",", -1)).map(String::strip).toList();
        }
        try {
            Problems problems = new Problems();
            Object parsed = YamlReader.read("list", text, problems).plain();
            if (problems.errors() > 0 && revision >= Definition.EXACT) {
                throw problems.refusal();
            } else if (parsed instanceof List<?> list) {
                return list;
            }
            throw new BadValue(Texts.quote(text) + " is not a list");
        } catch (InvalidDefinition e) {
            throw new BadValue(
                    Texts.quote(text) + " is not a list: " + e.problems().get(0).message());
        }
    }

    private static BigDecimal bound(Param param, String text) {
        if (List.of("string", "boolean").contains(param.kind())) {
            throw new BadValue(
                    "min and max do not apply to a " + param.kind(), "add type: integer, number, date or list");
        }
        return magnitude(typed(param.kind().equals("list") ? "integer" : param.kind(), text));
    }

    private static BigDecimal magnitude(Object value) {
        if (value instanceof List<?> list) {
            return BigDecimal.valueOf(list.size());
        }
        return value instanceof String date
                ? BigDecimal.valueOf(LocalDate.parse(date).toEpochDay())
                : new BigDecimal(value.toString());
    }
}
