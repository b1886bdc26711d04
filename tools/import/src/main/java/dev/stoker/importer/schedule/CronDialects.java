package dev.stoker.importer.schedule;

import static dev.stoker.definitions.schedule.CronField.DAY;
import static dev.stoker.definitions.schedule.CronField.WEEKDAY;
import static java.util.stream.Collectors.toCollection;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.schedule.Cron;
import dev.stoker.definitions.schedule.CronField;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Turns other schedulers' five fields into those that mean the same times in a pipeline. Each throws {@link BadValue}.
 */
final class CronDialects {
    private static final int DAYS = CronField.ALL.indexOf(DAY);
    private static final int WEEKDAYS = CronField.ALL.indexOf(WEEKDAY);

    private CronDialects() {}

    /**
     * Go's robfig/cron 3, as Argo and the Spark operator use it. Its week ends at 6, and only a star with no step keeps
     * the day and the weekday from being alternatives.
     */
    static String ofRobfig(String text) {
        List<String> given = requireFive(Cron.fields(text));
        boolean dayOrWeekday = !hasPlainStar(given.get(DAYS)) && !hasPlainStar(given.get(WEEKDAYS));
        List<String> fields = new ArrayList<>();
        for (int i = 0; i < given.size(); i++) {
            CronField field = CronField.ALL.get(i);
            String written = given.get(i);
            SortedSet<Integer> values = (i == WEEKDAYS ? WEEKDAY.numbered(0, 6) : field).read(written, false);
            // In a pipeline, a leading star would require both the day and the weekday to match.
            boolean mustExpandStar = dayOrWeekday && (i == DAYS || i == WEEKDAYS) && written.startsWith("*");
            if (hasPlainStar(written)) {
                fields.add("*");
            } else if (mustExpandStar) {
                fields.add(field.write(values));
            } else {
                fields.add(asWrittenIfEquivalent(field, written, values));
            }
        }
        return String.join(" ", fields);
    }

    /**
     * Quartz, without its seconds and year. Sunday is 1, a range may wrap around, and a step after a name is ignored.
     */
    static String ofQuartz(List<String> five) {
        List<String> given = requireFive(five);
        List<String> fields = new ArrayList<>();
        for (int i = 0; i < given.size(); i++) {
            CronField field = CronField.ALL.get(i);
            String written = withoutIgnoredSteps(given.get(i));
            SortedSet<Integer> values = i == WEEKDAYS
                    ? WEEKDAY.numbered(1, 7).read(written, true).stream()
                            .map(day -> day - 1)
                            .collect(toCollection(TreeSet::new))
                    : field.read(written, true);
            fields.add(values.size() == field.count() ? "*" : asWrittenIfEquivalent(field, written, values));
        }
        if (!fields.get(DAYS).equals("*") && !fields.get(WEEKDAYS).equals("*")) {
            throw new BadValue("Quartz takes a day or a weekday, and not both");
        }
        return String.join(" ", fields);
    }

    static String withoutIgnoredSteps(String quartz) {
        return quartz.replaceAll("(?<=[A-Za-z]{3})/\\d+", "");
    }

    private static List<String> requireFive(List<String> fields) {
        if (fields.size() != CronField.ALL.size()) {
            throw new BadValue("it does not have five fields");
        }
        return fields.stream().map(field -> field.replace('?', '*')).toList();
    }

    private static boolean hasPlainStar(String field) {
        return Stream.of(field.split(",", -1)).anyMatch(part -> part.matches("\\*(/0*1)?"));
    }

    /** The field as it was written, where a pipeline reads that the same way. */
    private static String asWrittenIfEquivalent(CronField field, String written, SortedSet<Integer> values) {
        try {
            return Cron.read(field, written).equals(values) ? written : field.write(values);
        } catch (BadValue e) {
            return field.write(values);
        }
    }
}
