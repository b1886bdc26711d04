package dev.stoker.definitions.schedule;

import static dev.stoker.definitions.schedule.CronField.DAY;
import static dev.stoker.definitions.schedule.CronField.HOUR;
import static dev.stoker.definitions.schedule.CronField.MINUTE;
import static dev.stoker.definitions.schedule.CronField.MONTH;
import static dev.stoker.definitions.schedule.CronField.WEEKDAY;

import dev.stoker.definitions.BadValue;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The times that five cron fields mean.
 *
 * @param weekdays from 0 for Sunday
 * @param dayOrWeekday whether a date needs only one of its day and its weekday to match. As in Vixie cron, that is so unless
 *     one of the two starts with a star
 */
public record Cron(
        SortedSet<Integer> minutes,
        SortedSet<Integer> hours,
        SortedSet<Integer> days,
        SortedSet<Integer> months,
        SortedSet<Integer> weekdays,
        boolean dayOrWeekday) {

    /** Throws {@link BadValue}. */
    public static Cron parse(String text) {
        List<String> fields = fields(text);
        if (fields.size() != CronField.ALL.size()) {
            throw new BadValue("it has " + fields.size() + (fields.size() == 1 ? " field" : " fields") + ", not 5");
        }
        return new Cron(
                read(MINUTE, fields.get(0)),
                read(HOUR, fields.get(1)),
                read(DAY, fields.get(2)),
                read(MONTH, fields.get(3)),
                read(WEEKDAY, fields.get(4)),
                Stream.of(fields.get(2), fields.get(4)).noneMatch(field -> field.matches("[*/].*")));
    }

    public static List<String> fields(String text) {
        return List.of(text.strip().split("\\s+"));
    }

    /**
     * One field as a pipeline has it. A step that is too long is refused, since it would not mean "every 90 minutes".
     */
    public static SortedSet<Integer> read(CronField field, String text) {
        SortedSet<Integer> values = new TreeSet<>();
        for (String part : text.split(",", -1)) {
            values.addAll(field.read(field.equals(WEEKDAY) && leavesOutSunday(part) ? "1-6" : part, false));
            if (part.contains("/") && Integer.parseInt(part.substring(part.indexOf('/') + 1)) > field.max()) {
                throw new BadValue("a step of the " + field.label() + " is at most " + field.max());
            }
        }
        return values;
    }

    /**
     * Temporal reads the weekdays 1-7, and no other range, as ending on Saturday. Deployed schedules keep those times.
     */
    public static boolean leavesOutSunday(String weekdays) {
        return weekdays.matches("(?i)(\\+?0*1|MON)(-\\+?0*7|(-\\+?0*7)?/\\+?0*1)");
    }

    /** Temporal always wants both the day and the weekday to match, so "either" takes two lines. */
    public List<String> lines() {
        String day = write(DAY, days);
        String weekday = write(WEEKDAY, weekdays);
        return dayOrWeekday ? List.of(line(day, "*"), line("*", weekday)) : List.of(line(day, weekday));
    }

    public boolean matches(LocalDate date) {
        boolean day = days.contains(date.getDayOfMonth());
        boolean weekday = weekdays.contains(date.getDayOfWeek().getValue() % 7);
        return months.contains(date.getMonthValue()) && (dayOrWeekday ? day || weekday : day && weekday);
    }

    /**
     * The calendar repeats every 28 years. These years are late enough that only the recurring rules of a zone apply.
     */
    public boolean everFires(ZoneId zone) {
        return LocalDate.of(2040, 1, 1)
                .datesUntil(LocalDate.of(2068, 1, 1))
                .filter(this::matches)
                .anyMatch(date -> hours.stream()
                        .anyMatch(hour -> minutes.stream()
                                .anyMatch(minute -> !zone.getRules()
                                        .getValidOffsets(date.atTime(hour, minute))
                                        .isEmpty())));
    }

    private String line(String day, String weekday) {
        return String.join(" ", write(MINUTE, minutes), write(HOUR, hours), day, write(MONTH, months), weekday);
    }

    private static String write(CronField field, SortedSet<Integer> values) {
        return values.size() == field.count() ? "*" : field.write(values);
    }
}
