package dev.stoker.definitions.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The times at which a schedule fires, as Temporal has them: none in a gap of the clocks, and both of a repeated time. */
public interface Timetable {
    /** The times of one day in the schedule's zone, in order. */
    List<Instant> on(LocalDate date);

    static Timetable of(Cron cron, ZoneId zone) {
        return date -> {
            List<Instant> times = new ArrayList<>();
            if (cron.matches(date)) {
                for (int hour : cron.hours()) {
                    for (int minute : cron.minutes()) {
                        LocalDateTime local = date.atTime(hour, minute);
                        zone.getRules().getValidOffsets(local).forEach(offset -> times.add(local.toInstant(offset)));
                    }
                }
            }
            Collections.sort(times);
            return times;
        };
    }

    /** A period counts from the start of 1970 in UTC. */
    static Timetable of(Duration period, ZoneId zone) {
        long seconds = period.toSeconds();
        return date -> {
            long start = date.atStartOfDay(zone).toEpochSecond();
            long end = date.plusDays(1).atStartOfDay(zone).toEpochSecond();
            List<Instant> times = new ArrayList<>();
            for (long time = start + Math.floorMod(-start, seconds); time < end; time += seconds) {
                times.add(Instant.ofEpochSecond(time));
            }
            return times;
        };
    }
}
