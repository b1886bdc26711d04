package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.schedule.Cron;
import dev.stoker.definitions.schedule.CronField;
import dev.stoker.definitions.schedule.Timetable;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.yaml.Yaml;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneRules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Checks a schedule's cron text. Temporal is given plain numbers and ranges, so that it cannot read the text
 * differently.
 */
public final class Crons {
    private static final Map<String, String> ALIASES = Map.of(
            "@hourly", "0 * * * *",
            "@daily", "0 0 * * *",
            "@midnight", "0 0 * * *",
            "@weekly", "0 0 * * 0",
            "@monthly", "0 0 1 * *",
            "@yearly", "0 0 1 1 *",
            "@annually", "0 0 1 1 *");

    private Crons() {}

    /** The period of an {@code @every}. */
    public static Optional<Duration> period(String cron) {
        return cron.startsWith("@every ") ? Optional.of(Durations.parse(cron.substring(7))) : Optional.empty();
    }

    public static Timetable timetable(String cron, ZoneId zone) {
        return period(cron)
                .map(period -> Timetable.of(period, zone))
                .orElseGet(() -> Timetable.of(parse(fields(cron)), zone));
    }

    /** The first day within a year on which the clocks skip all of a schedule's times. */
    public static Optional<LocalDate> nextSkippedDay(String cron, ZoneId zone, Instant from) {
        if (period(cron).isPresent()) {
            return Optional.empty();
        }
        Timetable real = timetable(cron, zone);
        Timetable withFixedClocks = timetable(cron, ZoneOffset.UTC);
        ZoneRules rules = zone.getRules();
        return Stream.iterate(
                        rules.nextTransition(from),
                        change -> change != null && change.getInstant().isBefore(from.plus(Duration.ofDays(366))),
                        change -> rules.nextTransition(change.getInstant()))
                .map(change -> change.getDateTimeBefore().toLocalDate())
                .filter(date ->
                        real.on(date).isEmpty() && !withFixedClocks.on(date).isEmpty())
                .findFirst();
    }

    /** For any schedule but an {@code @every}. */
    public static List<String> forTemporal(String cron) {
        return parse(fields(cron)).lines();
    }

    static void check(Yaml.Mapping schedule, Problems problems) {
        ZoneId zone = ZoneOffset.UTC;
        for (Yaml.Text name : schedule.texts("timeZone")) {
            zone = ZoneId.getAvailableZoneIds().contains(name.value()) ? ZoneId.of(name.value()) : zone;
            if (name.value().startsWith("SystemV/")) {
                name.warn(
                        problems,
                        "Temporal does not know the SystemV zones, so deploy will be refused",
                        "give a name like America/New_York");
            }
        }
        for (Yaml.Text cron : schedule.texts("cron")) {
            try {
                Optional<Duration> period = period(cron.value());
                if (period.isPresent()) {
                    checkPeriod(cron, period.get(), problems);
                } else {
                    checkCalendar(cron, zone, problems);
                }
            } catch (BadValue e) {
                cron.error(problems, "schedule.cron: " + e.getMessage(), e.hint());
            }
        }
    }

    private static void checkPeriod(Yaml.Text text, Duration period, Problems problems) {
        if (period.toSeconds() < 1) {
            throw new BadValue("the shortest period is 1s");
        } else if (period.toNanosPart() != 0) {
            text.warn(problems, "a period is whole seconds, so this fires every " + period.toSeconds() + "s", null);
        }
    }

    private static void checkCalendar(Yaml.Text text, ZoneId zone, Problems problems) {
        Cron cron = parse(fields(text.value()));
        if (!cron.everFires(zone)) {
            text.warn(
                    problems,
                    "this schedule never fires: "
                            + (cron.everFires(ZoneOffset.UTC)
                                    ? "the clocks of " + zone + " skip each of its times"
                                    : "none of its months has such a day"),
                    "the fields are minute, hour, day, month and weekday");
        } else if (!cron.dayOrWeekday()
                && cron.days().size() < CronField.DAY.count()
                && cron.weekdays().size() < CronField.WEEKDAY.count()) {
            text.warn(
                    problems,
                    "this fires only when both the day and the weekday match, since one of them starts with *",
                    "for either, write the day as " + CronField.DAY.write(cron.days()) + " and the weekday as "
                            + CronField.WEEKDAY.write(cron.weekdays()));
        }
        for (String part : Cron.fields(fields(text.value())).get(4).split(",", -1)) {
            checkSundays(text, part, cron, problems);
        }
    }

    private static void checkSundays(Yaml.Text text, String part, Cron cron, Problems problems) {
        if (Cron.leavesOutSunday(part) && !cron.weekdays().contains(0)) {
            text.warn(
                    problems,
                    "the weekday " + Texts.quote(part) + " is Monday to Saturday to Temporal, and leaves out Sunday",
                    "write MON-SUN for all seven, or MON-SAT");
        } else if (part.matches("(?i)(?!0/|7|SUN)\\w+/\\d+")
                && Cron.read(CronField.WEEKDAY, part).contains(0)) {
            text.warn(
                    problems,
                    "the weekday " + Texts.quote(part) + " counts up to 7, so it also fires on Sundays",
                    "give the range an end, as in " + part.replace("/", "-6/") + " or " + part.replace("/", "-7/"));
        }
    }

    private static String fields(String cron) {
        return ALIASES.getOrDefault(cron.strip(), cron);
    }

    private static Cron parse(String fields) {
        try {
            return Cron.parse(fields);
        } catch (BadValue e) {
            throw new BadValue(
                    Texts.quote(fields) + " is not a schedule: " + e.getMessage(),
                    "give minute, hour, day, month and weekday, as in \"30 2 * * *\", or @daily, or @every 90m");
        }
    }
}
