package dev.stoker.client.pipelines;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;

/** One end of a backfill's range. A day or a local time is read in the schedule's time zone. */
public sealed interface RangeBound {
    Instant first(ZoneId zone);

    default Instant last(ZoneId zone) {
        return first(zone);
    }

    /** A whole day. */
    record OnDay(LocalDate date) implements RangeBound {
        @Override
        public Instant first(ZoneId zone) {
            return date.atStartOfDay(zone).toInstant();
        }

        @Override
        public Instant last(ZoneId zone) {
            return date.plusDays(1).atStartOfDay(zone).toInstant().minusMillis(1);
        }
    }

    record AtLocalTime(LocalDateTime time) implements RangeBound {
        @Override
        public Instant first(ZoneId zone) {
            return time.atZone(zone).toInstant();
        }
    }

    record AtInstant(Instant instant) implements RangeBound {
        @Override
        public Instant first(ZoneId zone) {
            return instant;
        }
    }
}
