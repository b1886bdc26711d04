package dev.stoker.definitions.schedule;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.time.Month;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * One of cron's fields, as some scheduler numbers it.
 *
 * @param max the greatest number that may be written, at which an open range such as 1/2 ends
 * @param names of the values from {@code min} on
 */
public record CronField(String label, int min, int max, List<String> names) {
    public static final CronField MINUTE = new CronField("minute", 0, 59, List.of());
    public static final CronField HOUR = new CronField("hour", 0, 23, List.of());
    public static final CronField DAY = new CronField("day", 1, 31, List.of());
    public static final CronField MONTH = new CronField(
            "month", 1, 12, Stream.of(Month.values()).map(Month::name).toList());
    /** Both 0 and 7 are Sunday. */
    public static final CronField WEEKDAY = new CronField(
            "weekday", 0, 7, List.of("SUNDAY", "MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY"));

    /** The five, in the order in which they are written. */
    public static final List<CronField> ALL = List.of(MINUTE, HOUR, DAY, MONTH, WEEKDAY);

    public CronField numbered(int first, int last) {
        return new CronField(label, first, last, names);
    }

    /**
     * Reads a list of values, ranges and steps, or throws {@link BadValue}. With {@code wraps}, 22-2 passes midnight.
     */
    public SortedSet<Integer> read(String text, boolean wraps) {
        SortedSet<Integer> values = new TreeSet<>();
        for (String part : text.split(",", -1)) {
            int slash = part.indexOf('/');
            int step =
                    slash < 0 ? 1 : number(part.substring(slash + 1), 1, Integer.MAX_VALUE, "a step of the " + label);
            String range = slash < 0 ? part : part.substring(0, slash);
            if (slash == 0) {
                range = "*";
            }
            int dash = range.indexOf('-');
            int first;
            int last;
            if (range.equals("*")) {
                first = min;
                last = max;
            } else if (dash >= 0) {
                first = value(range.substring(0, dash));
                last = value(range.substring(dash + 1));
            } else {
                first = value(range);
                last = slash >= 0 ? max : first;
            }
            if (last < first && !wraps && last + count() > max) {
                throw new BadValue("the " + label + " range " + Texts.quote(range) + " runs backwards, so write it as "
                        + write(read(part, true)));
            }
            for (long value = first; value <= (last < first ? last + count() : last); value += step) {
                values.add(min + (int) (value - min) % count());
            }
        }
        return values;
    }

    /** Numbers and ranges, which every scheduler reads alike. */
    public String write(SortedSet<Integer> values) {
        List<Integer> all = List.copyOf(values);
        int step = all.size() > 3 ? all.get(1) - all.get(0) : 1;
        if (step > 1
                && all.equals(Stream.iterate(all.get(0), value -> value + step)
                        .limit(all.size())
                        .toList())) {
            return values.first() + "-" + values.last() + "/" + step;
        }
        List<String> parts = new ArrayList<>();
        for (int first : all) {
            if (!values.contains(first - 1)) {
                int last = first;
                while (values.contains(last + 1)) {
                    last++;
                }
                parts.add(last == first ? String.valueOf(first) : first + "-" + last);
            }
        }
        return String.join(",", parts);
    }

    /** How many different values it has. */
    public int count() {
        return names.isEmpty() ? max - min + 1 : names.size();
    }

    private int value(String text) {
        String upper = text.toUpperCase(Locale.ROOT);
        for (int i = 0; i < names.size(); i++) {
            if (upper.length() >= 3 && names.get(i).startsWith(upper)) {
                return min + i;
            }
        }
        return number(text, min, max, "the " + label);
    }

    private static int number(String text, int least, int most, String what) {
        int number = text.matches("\\+?\\p{Nd}{1,9}") ? Integer.parseInt(text) : -1;
        if (number < least || number > most) {
            throw new BadValue(what + " is a number from " + least + (most == Integer.MAX_VALUE ? "" : " to " + most)
                    + ", not " + Texts.quote(text));
        }
        return number;
    }
}
