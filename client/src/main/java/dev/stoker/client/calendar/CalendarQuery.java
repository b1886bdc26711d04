package dev.stoker.client.calendar;

import dev.stoker.client.api.InvalidRequestException;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/**
 * Which part of the calendar to read. Both days are included, and are in each pipeline's own zone.
 *
 * @param from null for 13 days before {@code to}
 * @param to null for today, or for {@code from} if that is later
 */
public record CalendarQuery(
        @Nullable LocalDate from, @Nullable LocalDate to) {
    public static final CalendarQuery RECENT = new CalendarQuery(null, null);

    private static final int DEFAULT_DAYS = 14;
    private static final int MAX_DAYS = 3_660;

    LocalDate last(LocalDate today) {
        if (to != null) {
            return to;
        }
        return from != null && from.isAfter(today) ? from : today;
    }

    LocalDate first(LocalDate today) {
        LocalDate last = last(today);
        LocalDate first = from != null ? from : last.minusDays(DEFAULT_DAYS - 1);
        if (last.isBefore(first)) {
            throw new InvalidRequestException("--to is before --from");
        } else if (ChronoUnit.DAYS.between(first, last) >= MAX_DAYS) {
            throw new InvalidRequestException(
                    "that is more than the limit of " + MAX_DAYS + " days; give a later --from");
        } else if (first.getYear() < 1 || last.getYear() > 9999) {
            throw new InvalidRequestException("a year is from 1 to 9999");
        }
        return first;
    }
}
