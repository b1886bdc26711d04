package dev.stoker.activities.calendar;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Joiner;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.Upstream;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How waits for days and events stand. A standing is coarse, since each change of it adds to the waiting run's history, and
 * since that run may be in another namespace than what it waits for.
 */
public record WaitStandings(CalendarView view, EventRecords events) {
    /** The rarest schedule, for 29 February, can go eight years without a time. */
    private static final int MAX_DAYS_BACK = 8 * 366;

    /** Of a day's times, the first in this order speaks for the day. */
    private static final List<DayState> WORST_FIRST = List.of(
            DayState.Failed, DayState.Cancelled, DayState.Skipped, DayState.Missing, DayState.Queued, DayState.Running);

    /** {@code subject} is what must change before the standing can; see {@link WaitNotes}. */
    public record Found(Standing standing, String subject) {}

    /** For any wait but one for a file. {@code slot} is that of the waiting run. */
    public Found of(String scope, @Nullable Slot slot, WaitSpec spec) {
        String pipeline = spec.pipeline();
        if (spec.event() != null) {
            return ofEvent(scope, spec.event(), spec.match());
        } else if (pipeline == null) {
            return slot == null ? met("this run is for no scheduled time", List.of()) : ofPrevious(slot);
        } else if (spec.time() != null) {
            ZoneId zone =
                    view.history(pipeline).map(history -> history.last().zone()).orElse(ZoneOffset.UTC);
            return ofTime(new PipelineDay(pipeline, LocalDate.ofInstant(spec.time(), zone)), spec.time());
        }
        return ofDays(pipeline, spec.dates());
    }

    private Found ofEvent(String scope, String name, Map<String, String> match) {
        String subject = WaitNotes.subject(scope, name);
        String what = "the event " + name
                + (match.isEmpty()
                        ? ""
                        : " with " + Joiner.on(", ").withKeyValueSeparator("=").join(new TreeMap<>(match)));
        return new Found(
                events.newest(scope, name, match)
                        .map(event -> new Standing(
                                Standing.Verdict.MET,
                                what + " has come",
                                event.values(),
                                List.of(Upstream.of(event, match))))
                        .orElseGet(() -> Standing.of(Standing.Verdict.WAITING, what + " has not come")),
                subject);
    }

    private Found ofDays(String pipeline, List<LocalDate> dates) {
        view.list(pipeline, dates);
        List<Upstream> upstream = new ArrayList<>();
        for (LocalDate date : dates) {
            PipelineDay day = new PipelineDay(pipeline, date);
            Optional<Instant> succeededAt = view.succeededAt(day);
            if (succeededAt.isEmpty()) {
                return waiting(day, day.toString(), view.required(day));
            }
            upstream.add(Upstream.of(day, null, succeededAt.get()));
        }
        return met(pipeline + " has succeeded", upstream);
    }

    private Found ofTime(PipelineDay day, Instant time) {
        ZoneId zone = view.history(day.pipeline())
                .map(history -> history.last().zone())
                .orElse(ZoneOffset.UTC);
        String what = day.pipeline() + " for " + time.atZone(zone).toLocalDateTime();
        List<TimeState> found = view.states(day).stream()
                .filter(state -> state.time().equals(time))
                .toList();
        if (found.isEmpty() || !found.stream().allMatch(state -> state.state().hasSucceeded())) {
            return waiting(day, what, found);
        }
        return met(
                what + " has succeeded",
                List.of(Upstream.of(
                        day,
                        time,
                        Collections.max(found.stream()
                                .map(state -> requireNonNull(state.ranAt()))
                                .toList()))));
    }

    private Found ofPrevious(Slot slot) {
        DeployHistory history = view.history(slot.pipeline()).orElse(null);
        if (history == null) {
            return waiting(new PipelineDay(slot.pipeline(), slot.date()), slot.pipeline(), List.of());
        }
        for (int back = 0; back <= MAX_DAYS_BACK; back++) {
            PipelineDay day = new PipelineDay(slot.pipeline(), slot.date().minusDays(back));
            if (history.times(day.date(), Set.of()).isEmpty()) {
                continue;
            }
            TimeState previous = view.states(day).stream()
                    .filter(state -> state.scheduled() && state.time().isBefore(slot.time()))
                    .max(Comparator.comparing(TimeState::time))
                    .orElse(null);
            if (previous != null) {
                // If that time is run after all, this run is out of order, and becomes stale.
                return isOwed(history, previous)
                        ? ofTime(day, previous.time())
                        : met(
                                "no run is owed before this one",
                                List.of(Upstream.of(day, previous.time(), Instant.EPOCH)));
            }
        }
        return met("no run is owed before this one", List.of());
    }

    /** Without {@code schedule.start}, the first run after the first deploy must not wait for one that could never begin. */
    private boolean isOwed(DeployHistory history, TimeState time) {
        if (time.file() != null || time.state() == DayState.Queued) {
            return true;
        }
        Schedule schedule = history.last().settings().schedule();
        LocalDate start = schedule == null ? null : schedule.start();
        boolean hasBegun = start == null
                ? time.time().isAfter(history.firstDeployedAt())
                : !time.date().isBefore(start);
        return hasBegun && !view.isPruned(history.last(), time.time());
    }

    private static Found met(String message, List<Upstream> upstream) {
        return new Found(new Standing(Standing.Verdict.MET, message, Map.of(), upstream), "");
    }

    private Found waiting(PipelineDay day, String what, List<TimeState> times) {
        return new Found(Standing.of(Standing.Verdict.WAITING, describe(day, what, times)), WaitNotes.subject(day));
    }

    private String describe(PipelineDay day, String what, List<TimeState> times) {
        Deployment last = view.history(day.pipeline()).map(DeployHistory::last).orElse(null);
        if (last == null || last.removed()) {
            return day.pipeline() + " is not deployed";
        }
        if (times.isEmpty()) {
            return what + (last.settings().schedule() == null ? " has not run yet" : " is not on its schedule");
        }
        DayState worst = times.stream()
                .map(TimeState::state)
                .filter(WORST_FIRST::contains)
                .min(Comparator.comparing(WORST_FIRST::indexOf))
                .orElseThrow();
        return what
                + switch (worst) {
                    case Failed -> " failed";
                    case Cancelled -> " was cancelled";
                    case Skipped -> " was skipped";
                    case Running -> " is running";
                    default -> times.size() > 1 ? " has not run all its times yet" : " has not run yet";
                };
    }
}
