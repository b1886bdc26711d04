package dev.stoker.client.pipelines;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.PastZones;
import dev.stoker.activities.days.TriggerGaps;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.connection.Backend;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.definitions.schedule.Timetable;
import dev.stoker.workflows.backfill.BackfillOrder;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The times that a request would run now. It needs no worker.
 *
 * @param leftAlone how many more times are in the range but have a run open or due
 * @param leftToTrigger how many more lack an input of the trigger, which starts them when that comes
 */
record BackfillPlan(
        Instant first, Instant last, List<Instant> times, int leftAlone, int leftToTrigger, boolean fromCalendar) {
    private static final int MAX_YEARS = 100;

    private record Recorded(List<CalendarTime> times, Predicate<Slot> lacksInput) {}

    static BackfillPlan of(BackfillRequest request, Pipeline pipeline, Backend backend) {
        Timetable timetable = timetable(pipeline);
        Instant first = request.from().first(pipeline.zone());
        Instant last = request.to().last(pipeline.zone());
        if (last.isBefore(first)) {
            throw new InvalidRequestException("--to is before --from");
        }
        if (Duration.between(first, last).toDays() > MAX_YEARS * 366L) {
            throw new InvalidRequestException("a backfill covers at most " + MAX_YEARS + " years");
        }
        LocalDate from = LocalDate.ofInstant(first, pipeline.zone());
        LocalDate to = LocalDate.ofInstant(last, pipeline.zone());
        Predicate<Instant> inRange = time -> !time.isBefore(first) && !time.isAfter(last);
        List<Instant> times = new ArrayList<>();
        for (LocalDate date = from; !date.isAfter(to); date = date.plusDays(1)) {
            timetable.on(date).stream().filter(inRange).forEach(times::add);
            if (times.size() > BackfillOrder.MAX_TIMES) {
                throw new InvalidRequestException(String.format(
                        Locale.ROOT,
                        "that passes the limit of %,d times for one backfill; give a shorter range",
                        BackfillOrder.MAX_TIMES));
            }
        }
        Recorded recorded = recorded(request, pipeline, backend, from, to).orElse(null);
        if (recorded == null) {
            return new BackfillPlan(first, last, requireAny(times), 0, 0, false);
        }
        List<CalendarTime> asked = requireAny(recorded.times().stream()
                .filter(time -> compare(time.slot(), request.from(), first) >= 0
                        && compare(time.slot(), request.to(), last) <= 0)
                .toList());
        List<CalendarTime> inInstants = recorded.times().stream()
                .filter(time -> inRange.test(time.slot().time()))
                .toList();
        if (asked.equals(inInstants)) {
            return of(first, last, asked, request.states(), recorded.lacksInput());
        }
        // These days were scheduled in another zone, and the workflow goes by instants.
        List<Instant> own = asked.stream().map(time -> time.slot().time()).toList();
        return of(Collections.min(own), Collections.max(own), asked, request.states(), recorded.lacksInput());
    }

    private static int compare(Slot slot, RangeBound bound, Instant instant) {
        return bound instanceof RangeBound.OnDay day
                ? slot.date().compareTo(day.date())
                : slot.time().compareTo(instant);
    }

    private static <T> List<T> requireAny(List<T> times) {
        if (times.isEmpty()) {
            throw new InvalidRequestException("the schedule has no time in that range");
        }
        return times;
    }

    private static BackfillPlan of(
            Instant first, Instant last, List<CalendarTime> all, List<DayState> only, Predicate<Slot> lacksInput) {
        List<CalendarTime> wanted = all.stream()
                .filter(time -> only.isEmpty() || only.contains(time.state()))
                .toList();
        List<Slot> idle = wanted.stream()
                .filter(time -> time.state() != DayState.Running && time.state() != DayState.Queued)
                .map(CalendarTime::slot)
                .toList();
        List<Instant> times =
                idle.stream().filter(lacksInput.negate()).map(Slot::time).toList();
        return new BackfillPlan(first, last, times, wanted.size() - idle.size(), idle.size() - times.size(), true);
    }

    /** Without the times after {@code end}. */
    BackfillPlan until(Instant end) {
        return new BackfillPlan(
                first,
                Comparators.min(last, end),
                times.stream().filter(time -> !time.isAfter(end)).toList(),
                leftAlone,
                leftToTrigger,
                fromCalendar);
    }

    private static Timetable timetable(Pipeline pipeline) {
        var schedule = pipeline.schedule();
        Trigger trigger = pipeline.trigger();
        if (schedule != null) {
            return Crons.timetable(schedule.cron(), schedule.timeZone());
        } else if (trigger == null) {
            throw new InvalidRequestException(
                    "'" + pipeline.name()
                            + "' has no schedule to take times from; deploy it with schedule: {cron: \"@daily\", paused: true}");
        } else if (!trigger.givesOneRunADay()) {
            throw new InvalidRequestException("the trigger of '" + pipeline.name()
                    + "' can give several runs a day, so it has no times to backfill; emit its events instead");
        }
        return date -> List.of(date.atStartOfDay(ZoneOffset.UTC).toInstant());
    }

    /** Empty if the calendar cannot be read and the request can do without it, or if it lacks this server's last deploy. */
    private static Optional<Recorded> recorded(
            BackfillRequest request, Pipeline pipeline, Backend backend, LocalDate from, LocalDate to) {
        try {
            CalendarStore calendar = backend.calendar();
            String installation = backend.temporal().require("backfill").installation();
            CalendarView view = calendar.view(backend.clock().instant());
            int margin = new PastZones(view, pipeline.name()).margin();
            return calendar.deployments()
                    .current(pipeline.name())
                    .filter(known -> known.installation().equals(installation)
                            && Objects.equals(known.settings().schedule(), pipeline.schedule())
                            && Objects.equals(known.settings().trigger(), pipeline.trigger()))
                    .map(known -> new Recorded(
                            view.scheduled(pipeline.name(), from.minusDays(margin), to.plusDays(margin)),
                            new TriggerGaps(calendar, view, known)::lacksInput));
        } catch (Refused | Unavailable e) {
            if (!request.only().isEmpty()) {
                throw e;
            }
            return Optional.empty();
        }
    }
}
