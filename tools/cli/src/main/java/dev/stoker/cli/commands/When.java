package dev.stoker.cli.commands;

import dev.stoker.cli.context.Exit;
import dev.stoker.client.pipelines.RangeBound;
import dev.stoker.definitions.Texts;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;

/** Reads an option that is a date or a time. */
final class When {
    private When() {}

    static RangeBound parse(String option, String text) {
        try {
            // A sign allows years that overflow a count of milliseconds.
            if (text.startsWith("+") || text.startsWith("-")) {
                throw refusal(option, text);
            } else if (!text.contains("T")) {
                return new RangeBound.OnDay(LocalDate.parse(text));
            }
            boolean hasOffset = text.matches(".*T.*[Z+-].*");
            return hasOffset
                    ? new RangeBound.AtInstant(OffsetDateTime.parse(text).toInstant())
                    : new RangeBound.AtLocalTime(LocalDateTime.parse(text));
        } catch (DateTimeParseException e) {
            throw refusal(option, text);
        }
    }

    private static Exit refusal(String option, String text) {
        return Exit.usage(
                option + " takes a date or a time, such as 2026-01-31 or 2026-01-31T02:30, not " + Texts.quote(text));
    }
}
