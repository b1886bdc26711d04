package dev.stoker.definitions.run;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Scalars;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.temporal.TemporalAccessor;
import java.util.List;

/** Reads the fields of a wait, at validation if they are constant and else once they are filled. Each throws {@link BadValue}. */
public final class WaitValues {
    private static final List<String> PLACES = List.of("/", "s3://", "s3a://");

    private WaitValues() {}

    /** Distinct and in order. An expression that gives a list has been filled in as JSON. */
    public static List<LocalDate> dates(Object given) {
        Object value =
                given instanceof String text && text.strip().startsWith("[") ? Json.read(text, Object.class) : given;
        List<?> entries = value instanceof List<?> list ? list : List.of(value);
        checkDateCount(entries.size());
        return entries.stream()
                .map(entry -> Scalars.date(String.valueOf(entry)))
                .distinct()
                .sorted()
                .toList();
    }

    public static void checkDateCount(int count) {
        if (count == 0) {
            throw new BadValue("the list is empty", "to wait only when there are days, give the step an 'if'");
        } else if (count > Limits.WAIT_DATES) {
            throw new BadValue(count + " days are more than the limit of " + Limits.WAIT_DATES);
        }
    }

    public static Instant time(String text) {
        try {
            return OffsetDateTime.parse(text.strip()).toInstant();
        } catch (DateTimeParseException e) {
            throw new BadValue(
                    Texts.quote(text) + " is not a time with an offset",
                    "write it as run.time is, as in 2026-01-31T02:30:00+01:00");
        }
    }

    /** A local time that the clocks skip is moved on by the gap's length, and one that they repeat is the earlier. */
    public static Instant until(String text, LocalDate runDate, ZoneId zone) {
        String time = text.strip();
        try {
            if (time.matches("\\d\\d?:\\d\\d(:\\d\\d)?")) {
                return runDate.atTime(LocalTime.parse(time.indexOf(':') == 1 ? "0" + time : time))
                        .atZone(zone)
                        .toInstant();
            }
            TemporalAccessor parsed = DateTimeFormatter.ISO_DATE_TIME.parseBest(
                    time.replace(' ', 'T'), OffsetDateTime::from, LocalDateTime::from);
            return parsed instanceof LocalDateTime local ? local.atZone(zone).toInstant() : Instant.from(parsed);
        } catch (DateTimeException e) {
            throw new BadValue(
                    Texts.quote(text) + " is not a time",
                    "write 06:30 for that time on run.date, or 2026-01-31T06:30 with or without an offset");
        }
    }

    public static String file(String text) {
        if (!text.matches("(?s)/.*|s3a?://[^/]+/.+")) {
            throw notAPlace(text);
        }
        checkPath(text);
        return text;
    }

    /** Checks what is certain of a path whose expressions are not filled in yet. */
    public static void checkUnfilledFile(String text) {
        String start = text.substring(0, text.indexOf("${{"));
        if (PLACES.stream().noneMatch(place -> start.startsWith(place) || place.startsWith(start))) {
            throw notAPlace(text);
        }
        checkPath(text.replaceAll("(?s)\\$\\{\\{.*?}}", "x"));
    }

    public static Duration every(Duration period) {
        if (period.toSeconds() < 1) {
            throw new BadValue("the shortest period is 1s");
        }
        return period;
    }

    private static void checkPath(String text) {
        if (text.length() > Limits.WAIT_PATH_CHARACTERS) {
            throw new BadValue("the path is longer than the limit of " + Limits.WAIT_PATH_CHARACTERS + " characters");
        } else if (List.of(text.split("/", -1)).contains("..")) {
            throw new BadValue(Texts.quote(text) + " has '..' in it", "give the path in full");
        }
    }

    private static BadValue notAPlace(String text) {
        return new BadValue(
                Texts.quote(text) + " is not an absolute path or an S3 object", "write /data/ready or s3://bucket/key");
    }
}
