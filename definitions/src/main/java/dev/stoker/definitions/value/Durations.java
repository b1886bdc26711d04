package dev.stoker.definitions.value;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads 90s, 1h30m, "5 minutes" and PT5M, and writes the short form. */
public final class Durations {
    private static final Pattern PART = Pattern.compile("\\G *(\\d{1,9}(?:\\.\\d{1,3})?) *([a-z]+) *");
    private static final Duration LONGEST = Duration.ofDays(3650);

    private Durations() {}

    public static Duration parse(String text) {
        String normalized = text.strip().toLowerCase(Locale.ROOT);
        if (normalized.equals("0")) {
            return Duration.ZERO;
        }
        Duration duration = normalized.startsWith("p") ? parseIso(normalized) : parseParts(normalized);
        if (duration == null || duration.isNegative()) {
            throw new BadValue(
                    Texts.quote(text) + " is not a duration", "give a number and a unit, as in 90s, 1h30m, 2d or PT5M");
        }
        if (duration.compareTo(LONGEST) > 0) {
            throw new BadValue(Texts.quote(text) + " is longer than the limit of 3650 days");
        }
        return duration;
    }

    private static @Nullable Duration parseIso(String text) {
        try {
            return Duration.parse(text);
        } catch (DateTimeParseException e) {
            return null;
        }
    }

    private static @Nullable Duration parseParts(String text) {
        Matcher part = PART.matcher(text);
        double millis = 0;
        int end = 0;
        while (part.find()) {
            long unit =
                    switch (part.group(2)) {
                        case "ms" -> 1;
                        case "s", "sec", "secs", "second", "seconds" -> 1_000;
                        case "m", "min", "mins", "minute", "minutes" -> 60_000;
                        case "h", "hr", "hrs", "hour", "hours" -> 3_600_000;
                        case "d", "day", "days" -> 86_400_000;
                        case "w", "week", "weeks" -> 604_800_000;
                        default -> 0;
                    };
            if (unit == 0) {
                return null;
            }
            millis += Double.parseDouble(part.group(1)) * unit;
            end = part.end();
        }
        return end > 0 && end == text.length() ? Duration.ofMillis(Math.round(millis)) : null;
    }

    /** Tenths of a second below a minute, whole seconds above. */
    public static String format(Duration duration) {
        long millis = Math.max(0, duration.toMillis());
        if (millis < 60_000) {
            return millis / 1000 + (millis % 1000 < 100 ? "" : "." + millis % 1000 / 100) + "s";
        }
        return part(duration.toDays(), "d")
                + part(duration.toHoursPart(), "h")
                + part(duration.toMinutesPart(), "m")
                + part(duration.toSecondsPart(), "s");
    }

    private static String part(long amount, String unit) {
        return amount == 0 ? "" : amount + unit;
    }
}
