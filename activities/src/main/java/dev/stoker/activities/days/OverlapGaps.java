package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.executions.Executions;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Explains the scheduled times that have no run. Temporal only counts what {@code overlap} drops, so this works out which times those were. */
public record OverlapGaps(Function<String, Stream<WorkflowExecutionInfo>> visibility, Recorder recorder) {
    /** How long Temporal may take to start a time's run and list it. A run that comes even later still takes its slot. */
    private static final Duration START_TIME = Duration.ofSeconds(10);

    /** How far back queued times are looked at again. */
    private static final Duration BUFFERED = Duration.ofDays(2);

    /** A run that the Schedule started. {@code closedAt} is far in the future while it is open. */
    private record Started(String id, Instant startedAt, Instant closedAt) {}

    public void run(Deployment deployment, Instant since, Instant now) {
        Schedule schedule = deployment.settings().schedule();
        if (schedule == null) {
            return;
        }
        NavigableMap<Instant, DayState> gaps = gaps(deployment, schedule, since, now);
        if (gaps.isEmpty()) {
            return;
        }
        String query = "TemporalScheduledById = '" + deployment.pipeline().replaceAll("['\\\\]", "\\\\$0")
                + "' AND (ExecutionStatus = 'Running' OR CloseTime >= '" + gaps.firstKey() + "')";
        List<Started> runs = visibility.apply(query).map(OverlapGaps::started).toList();
        Set<String> blockers = new HashSet<>();
        gaps.forEach((time, recorded) -> {
            Slot slot = Slot.of(deployment.pipeline(), time, deployment.zone());
            DayEntry entry = explain(slot, schedule.overlap(), runs, time.equals(gaps.lastKey()), blockers, now);
            if (entry != null && entry.state() != recorded) {
                recorder.day(entry);
            }
        });
    }

    private NavigableMap<Instant, DayState> gaps(Deployment deployment, Schedule schedule, Instant since, Instant now) {
        CalendarView view = recorder.calendar().view(now);
        DeployHistory history = view.history(deployment.pipeline()).orElseThrow();
        boolean buffers = !List.of("skip", "allow").contains(schedule.overlap());
        Instant from = buffers ? Collections.min(List.of(since, now.minus(BUFFERED))) : since;
        NavigableMap<Instant, DayState> gaps = new TreeMap<>();
        for (LocalDate date : LocalDate.ofInstant(from, deployment.zone())
                .datesUntil(LocalDate.ofInstant(now, deployment.zone()).plusDays(1))
                .toList()) {
            // The store is asked only about a day that has a time to look at.
            if (!date.isBefore(history.firstDay())
                    && history.times(date, Set.of()).stream()
                            .anyMatch(time -> !time.isBefore(from) && time.isBefore(now))) {
                gaps.putAll(view.withoutRun(new PipelineDay(deployment.pipeline(), date)));
            }
        }
        gaps.entrySet()
                .removeIf(gap -> gap.getValue() == DayState.Skipped
                        || gap.getKey().plus(START_TIME).isAfter(now)
                        || (gap.getValue() == DayState.Missing && gap.getKey().isBefore(since))
                        || history.at(gap.getKey())
                                .filter(then -> !then.removed() && then.pause() == null)
                                .isEmpty());
        return gaps;
    }

    private static Started started(WorkflowExecutionInfo info) {
        return new Started(
                info.getExecution().getWorkflowId(),
                Executions.time(info.getStartTime()),
                info.hasCloseTime() ? Executions.time(info.getCloseTime()) : Instant.MAX);
    }

    /** {@code blockers} collects the runs behind which a time is already buffered. */
    private static @Nullable DayEntry explain(
            Slot slot, String overlap, List<Started> runs, boolean isLast, Set<String> blockers, Instant now) {
        Started own = runs.stream()
                .filter(run -> run.id().equals(slot.runId()))
                .max(Comparator.comparing(Started::closedAt))
                .orElse(null);
        if (own != null) {
            // It has not loaded, or is from before there was a calendar. If it has closed, the import of closed runs
            // records it.
            return own.closedAt().equals(Instant.MAX)
                    ? DayEntry.of(slot, DayState.Running, slot.time(), own.id(), null)
                    : null;
        }
        // After an outage Temporal handles the missed times together, so the run in the way can have started after this
        // time.
        Started blocker = runs.stream()
                .filter(run -> timeOf(run, slot).isBefore(slot.time())
                        && run.closedAt().isAfter(slot.time()))
                .max(Comparator.comparing(Started::closedAt))
                .orElse(null);
        if (blocker == null || overlap.equals("allow")) {
            return DayEntry.of(slot, DayState.Missing, now, null, null);
        }
        boolean anyOpen = runs.stream().anyMatch(run -> run.closedAt().isAfter(now.minus(START_TIME)));
        boolean isBuffered =
                switch (overlap) {
                    case "bufferAll" -> true;
                    case "bufferOne" -> blocker.closedAt().equals(Instant.MAX) && blockers.add(blocker.id());
                    case "cancel" -> isLast;
                    default -> false;
                };
        if (isBuffered) {
            return anyOpen
                    ? DayEntry.of(slot, DayState.Queued, now, null, "it waits for an earlier run to end")
                    : DayEntry.of(slot, DayState.Missing, now, null, "Temporal no longer holds it");
        }
        return DayEntry.of(
                slot,
                DayState.Skipped,
                now,
                null,
                "overlap is " + overlap + ", and " + blocker.id() + " was still open");
    }

    /** The scheduled time of a run, which its id ends with. */
    private static Instant timeOf(Started run, Slot sibling) {
        try {
            return Instant.parse(run.id()
                    .substring(Math.min(run.id().length(), sibling.pipeline().length() + 1)));
        } catch (DateTimeParseException e) {
            return run.startedAt();
        }
    }
}
