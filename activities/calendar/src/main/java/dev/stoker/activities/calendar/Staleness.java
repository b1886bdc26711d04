package dev.stoker.activities.calendar;

import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Upstream;
import java.time.Instant;
import java.util.Optional;

/** Whether something that a run took has been made again since. */
record Staleness(CalendarView view, EventRecords events, String scope) {
    Optional<String> reason(DayEntry entry) {
        return entry.upstream().stream()
                .flatMap(upstream -> reason(upstream).stream())
                .findFirst();
    }

    private Optional<String> reason(Upstream taken) {
        PipelineDay day = taken.day();
        if (taken.event() != null) {
            return events.newestAfter(scope, taken.event(), taken.match(), taken.at(), newer -> replaces(newer, taken))
                    .map(newer -> "the event " + newer.name() + " has come again since");
        } else if (day == null) {
            return Optional.empty();
        }
        boolean again = view.files(day).stream()
                .anyMatch(file -> file.state() == DayState.Succeeded
                        && file.at().isAfter(taken.at())
                        && counts(file, taken, day));
        String how = taken.at().equals(Instant.EPOCH) ? " has succeeded only since" : " has succeeded again since";
        return again ? Optional.of(day + how) : Optional.empty();
    }

    private boolean counts(EntryFile file, Upstream taken, PipelineDay day) {
        if (taken.time() != null) {
            return file.time().equals(taken.time());
        }
        return view.required(day).stream().anyMatch(time -> time.time().equals(file.time()));
    }

    /** With no values to match, the next day's event would match too, and that replaces nothing. */
    private static boolean replaces(Event newer, Upstream taken) {
        if (taken.day() != null && taken.day().equals(newer.source())) {
            return true;
        }
        boolean isOfAnotherDay =
                taken.day() != null && newer.source() != null && !taken.match().containsKey(Event.DATE);
        return !taken.match().isEmpty()
                && !isOfAnotherDay
                && !Event.hash(newer.values()).equals(taken.values());
    }
}
