package dev.stoker.activities.calendar;

import com.google.common.collect.Lists;
import dev.stoker.workflows.state.PipelineDay;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.Stream;

/** The zones that a pipeline's schedule has had. A past day keeps its times, which a later zone may put on another date. */
public record PastZones(CalendarView view, String pipeline) {
    /** Zones are up to 26 hours apart. */
    private static final int MAX_DAYS_APART = 2;

    /** By how many days a time's date in the present zone can differ from the day that it belongs to. */
    public int margin() {
        return newestFirst().size() > 1 ? MAX_DAYS_APART : 0;
    }

    /** A zone in which a scheduled time falls on its own day. That is {@code usual} if it will do, or if no day has the time. */
    public ZoneId of(Instant time, ZoneId usual) {
        return Stream.concat(Stream.of(usual), newestFirst().stream())
                .distinct()
                .filter(zone -> view.times(new PipelineDay(pipeline, LocalDate.ofInstant(time, zone)))
                        .contains(time))
                .findFirst()
                .orElse(usual);
    }

    private List<ZoneId> newestFirst() {
        return view.history(pipeline).stream()
                .flatMap(history -> Lists.reverse(history.changes()).stream())
                .map(Deployment::zone)
                .distinct()
                .toList();
    }
}
