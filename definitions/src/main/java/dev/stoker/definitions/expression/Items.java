package dev.stoker.definitions.expression;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.ForEach;
import dev.stoker.definitions.value.Scalars;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.AbstractList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Works out the items of a {@code forEach}. */
public final class Items {
    private Items() {}

    public static List<Object> of(ForEach forEach, Variables variables) {
        if (forEach.range() != null) {
            return range(Template.fill(forEach.range(), variables, false), variables.revision());
        } else if (forEach.items() != null) {
            return list(Template.fill(forEach.items(), variables, true));
        }
        List<Object> combinations = List.of(Map.of());
        for (Map.Entry<String, Object> axis : forEach.matrix().entrySet()) {
            List<Object> values = list(Template.fill(axis.getValue(), variables, true));
            checkCount((double) combinations.size() * values.size());
            combinations = combinations.stream()
                    .flatMap(start -> values.stream().map(value -> extended((Map<?, ?>) start, axis.getKey(), value)))
                    .toList();
        }
        return combinations;
    }

    /** How many items there are, if their expressions read nothing. A matrix's combinations are not made. */
    public static long count(ForEach forEach) {
        if (forEach.matrix().isEmpty()) {
            return of(forEach, RunFacts.SAMPLE).size();
        }
        double count = forEach.matrix().values().stream()
                .mapToDouble(
                        axis -> list(Template.fill(axis, RunFacts.SAMPLE, true)).size())
                .reduce(1, (a, b) -> a * b);
        checkCount(count);
        return (long) count;
    }

    private static Object extended(Map<?, ?> start, String name, Object value) {
        Map<Object, Object> item = new LinkedHashMap<>(start);
        item.put(name, value);
        return item;
    }

    private static List<Object> list(Object value) {
        if (!(value instanceof List<?> list)) {
            throw new BadValue(
                    "forEach needs a list, not " + Texts.quote(Values.text(value)),
                    "write [a, b]; an output is text, so read it with fromJson(...) or .split(',')");
        }
        checkCount(list.size());
        return List.copyOf(list);
    }

    private static List<Object> range(Object range, int revision) {
        if (range instanceof String count) {
            return range(0, Scalars.integer(count) - 1, 1, revision);
        }
        if (!(range instanceof Map<?, ?> ends)
                || !ends.containsKey("to")
                || !Set.of("from", "to", "step").containsAll(ends.keySet())) {
            throw new BadValue("a range is a count, or {from: 1, to: 9} with an optional step");
        }
        return range(number(ends.get("from"), 0), number(ends.get("to"), 0), number(ends.get("step"), 1), revision);
    }

    private static long number(@Nullable Object text, long fallback) {
        return text == null ? fallback : Scalars.integer(text.toString());
    }

    /** Both ends are included. */
    static List<Object> range(long from, long to, long step, int revision) {
        if (step == 0) {
            throw new BadValue("a range's step cannot be 0");
        }
        // Earlier revisions counted in doubles, which lose precision above 2^53. Their runs must replay the same way.
        double steps = revision < Definition.EXACT
                ? Math.floor(((double) to - (double) from) / (double) step)
                : BigDecimal.valueOf(to)
                        .subtract(BigDecimal.valueOf(from))
                        .divide(BigDecimal.valueOf(step), 0, RoundingMode.FLOOR)
                        .doubleValue();
        double count = Math.max(0, steps + 1);
        checkCount(count);
        return new AbstractList<>() {
            @Override
            public Object get(int index) {
                return from + Objects.checkIndex(index, size()) * step;
            }

            @Override
            public int size() {
                return (int) count;
            }
        };
    }

    private static void checkCount(double count) {
        if (count > Limits.ITEMS) {
            throw new BadValue(Scalars.format(count) + " items are more than the limit of " + Limits.ITEMS);
        }
    }
}
