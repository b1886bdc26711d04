package dev.stoker.client.runs;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.pipelines.RangeBound;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.DayState;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The times of a deployed pipeline that a date or a time names. */
record DayRuns(String pipeline, LocalDate date, ZoneId zone, List<CalendarTime> times) {
    private static final int MAX_LISTED = 12;

    /** Throws {@link NotFoundException} if there is none. */
    static DayRuns of(CalendarStore calendar, CalendarView view, String pipeline, RangeBound when) {
        ZoneId zone = view.history(pipeline)
                .orElseThrow(() -> new NotFoundException(
                        "the store " + calendar.store() + " has no calendar of " + Texts.quote(pipeline) + "; "
                                + Texts.suggest(
                                        pipeline,
                                        calendar.deployments().current().stream()
                                                .map(Deployment::pipeline)
                                                .toList())))
                .last()
                .zone();
        Instant first = when.first(zone);
        LocalDate date = LocalDate.ofInstant(first, zone);
        DayRuns day = new DayRuns(pipeline, date, zone, view.possible(pipeline, date, date));
        if (day.times.isEmpty()) {
            throw new NotFoundException(
                    pipeline + " has no run and no scheduled time on " + date + "; start one with stoker run --date");
        } else if (when instanceof RangeBound.OnDay) {
            // A run at a time that nothing asks for does not count for the day.
            List<CalendarTime> scheduled = view.scheduled(pipeline, date, date);
            return scheduled.isEmpty() ? day : day.with(scheduled);
        }
        return when instanceof RangeBound.AtLocalTime local
                ? day.at(
                        time -> LocalDateTime.ofInstant(time, zone).equals(local.time()),
                        local.time().toString())
                : day.at(first::equals, day.local(first));
    }

    private DayRuns at(Predicate<Instant> isMeant, String asked) {
        DayRuns named = with(
                times.stream().filter(time -> isMeant.test(time.slot().time())).toList());
        if (named.times.isEmpty()) {
            throw new NotFoundException(pipeline + " has no time " + asked + "; that day has " + listing());
        }
        if (named.times.stream().map(time -> time.slot().time()).distinct().count() > 1) {
            throw named.ambiguous("that time twice");
        }
        return named;
    }

    private DayRuns with(List<CalendarTime> some) {
        return new DayRuns(pipeline, date, zone, some);
    }

    /** The id of the one run. A run that no worker has loaded is not in the calendar yet, so {@code exists} is asked of a single time. */
    String id(Predicate<String> exists) {
        List<CalendarTime> ran =
                times.stream().filter(time -> time.run() != null).toList();
        if (ran.size() > 1) {
            throw with(ran).ambiguous(ran.size() + " runs");
        } else if (ran.size() == 1) {
            return requireNonNull(ran.get(0).run());
        }
        CalendarTime first = times.get(0);
        if (times.size() == 1 && exists.test(first.slot().runId())) {
            return first.slot().runId();
        }
        throw new NotFoundException(pipeline + " has no run for "
                + (times.size() == 1 ? local(first.slot().time()) : date)
                + (first.reason() == null ? "" : ": " + first.reason()));
    }

    /** The one time, or of several all that failed. */
    List<CalendarTime> toRerun() {
        if (times.size() == 1) {
            return times;
        }
        List<CalendarTime> failed = times.stream()
                .filter(time -> time.state() == DayState.Failed || time.state() == DayState.Cancelled)
                .toList();
        if (failed.isEmpty()) {
            throw ambiguous(times.size() + " times, none of which failed,");
        }
        return failed;
    }

    private InvalidRequestException ambiguous(String what) {
        return new InvalidRequestException(pipeline + " has " + what + " on " + date + "; name one: " + listing());
    }

    private String listing() {
        return times.stream()
                        .limit(MAX_LISTED)
                        .map(time -> (time.slot().key().isEmpty()
                                        ? local(time.slot().time())
                                        : "the id " + time.slot().runId())
                                + " (" + time.state() + ")")
                        .collect(Collectors.joining(", "))
                + (times.size() > MAX_LISTED
                        ? " and " + (times.size() - MAX_LISTED) + " more, which stoker calendar shows"
                        : "");
    }

    /** A time that the clocks show twice needs its offset. */
    private String local(Instant time) {
        LocalDateTime local = LocalDateTime.ofInstant(time, zone);
        return zone.getRules().getValidOffsets(local).size() > 1
                ? time.atZone(zone).toOffsetDateTime().toString()
                : local.toString();
    }
}
