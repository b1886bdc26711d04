package dev.stoker.activities.calendar;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The state of each time of each pipeline, from the entries, the deployed schedules and the open backfills. It is for one thread. */
public final class CalendarView {
    /** How long after its time a run may take to appear. */
    private static final Duration START_TIME = Duration.ofMinutes(1);

    private final CalendarStore calendar;
    private final DayEntries entries;
    private final Instant now;
    private final Function<String, List<OpenBackfill>> backfillsOf;
    private final Map<String, Optional<DeployHistory>> histories = new HashMap<>();
    private final Map<String, List<OpenBackfill>> backfills = new HashMap<>();
    private final Map<PipelineDay, List<EntryFile>> files = new HashMap<>();
    private final Map<String, Optional<Heartbeats.Beat>> beats = new HashMap<>();

    CalendarView(CalendarStore calendar, Instant now, Function<String, List<OpenBackfill>> backfillsOf) {
        this.calendar = calendar;
        this.entries = calendar.days();
        this.now = now;
        this.backfillsOf = backfillsOf;
    }

    public Optional<DeployHistory> history(String pipeline) {
        return histories.computeIfAbsent(pipeline, calendar.deployments()::history);
    }

    /** When a worker last compared this pipeline's calendar with Temporal. */
    public Optional<Heartbeats.Beat> lastBeat(Deployment deployment) {
        return beats.computeIfAbsent(deployment.installation(), calendar.heartbeats()::last);
    }

    /** The times that were expected by now, and any others that have a run or are queued for one. Both days are included. */
    public List<CalendarTime> expected(String pipeline, LocalDate from, LocalDate to) {
        return describe(
                pipeline,
                states(pipeline, from, to).stream()
                        .filter(time ->
                                time.file() != null || time.state() == DayState.Queued || isExpected(pipeline, time))
                        .toList());
    }

    /**
     * Every time that a run could be started for, even in the future or before the first expected day, and any others that have a run.
     * It ignores open backfills.
     */
    public List<CalendarTime> possible(String pipeline, LocalDate from, LocalDate to) {
        List<LocalDate> dates = list(pipeline, from, to);
        return describe(
                pipeline,
                dates.stream()
                        .flatMap(date -> ownStates(new PipelineDay(pipeline, date)).stream())
                        .toList());
    }

    /** Those of {@link #possible} that the schedule or the trigger asks for. */
    public List<CalendarTime> scheduled(String pipeline, LocalDate from, LocalDate to) {
        return describe(
                pipeline,
                list(pipeline, from, to).stream()
                        .flatMap(date -> ownStates(new PipelineDay(pipeline, date)).stream())
                        .filter(TimeState::scheduled)
                        .toList());
    }

    /** A day's scheduled times. A trigger that gives one run a day has the day's start. */
    public List<Instant> times(PipelineDay day) {
        DeployHistory history = history(day.pipeline()).orElse(null);
        if (history == null) {
            return List.of();
        }
        Set<Instant> recorded = files(day).stream()
                .filter(EntryFile::hasRun)
                .map(EntryFile::time)
                .collect(Collectors.toSet());
        List<Instant> times = history.times(day.date(), recorded);
        Trigger trigger = history.last().settings().trigger();
        return times.isEmpty() && trigger != null && trigger.givesOneRunADay()
                ? List.of(day.date().atStartOfDay(ZoneOffset.UTC).toInstant())
                : times;
    }

    /** When the day's last time succeeded, if all have. */
    public Optional<Instant> succeededAt(PipelineDay day) {
        List<TimeState> times = required(day);
        return times.stream().allMatch(time -> time.state().hasSucceeded())
                ? times.stream().map(TimeState::ranAt).filter(Objects::nonNull).max(Comparator.naturalOrder())
                : Optional.empty();
    }

    /** Whether the time had succeeded by {@code limit}, whatever has become of it since. */
    public boolean succeededBy(Slot slot, Instant limit) {
        return files(new PipelineDay(slot.pipeline(), slot.date())).stream()
                .anyMatch(file -> file.state() == DayState.Succeeded
                        && file.time().equals(slot.time())
                        && !file.at().isAfter(limit));
    }

    /** The day's scheduled times that have had no run, with the state that was last recorded for each; Missing if none was. */
    public NavigableMap<Instant, DayState> withoutRun(PipelineDay day) {
        NavigableMap<Instant, DayState> gaps = new TreeMap<>();
        for (TimeState time : ownStates(day)) {
            if (time.ranAt() == null) {
                gaps.put(
                        time.time(),
                        time.file() == null ? DayState.Missing : time.file().state());
            }
        }
        return gaps;
    }

    /** Why an entry's result is out of date, if it is. */
    public Optional<String> staleReason(DayEntry entry) {
        String scope = history(entry.slot().pipeline())
                .map(history -> history.last().scope())
                .orElse(EventRecords.LOCAL);
        return new Staleness(this, calendar.events(), scope).reason(entry);
    }

    /** What must succeed for the day to count: its scheduled times, or with none of those whatever has run. */
    List<TimeState> required(PipelineDay day) {
        List<TimeState> all = states(day);
        List<TimeState> scheduled = all.stream().filter(TimeState::scheduled).toList();
        return scheduled.isEmpty() ? all : scheduled;
    }

    List<EntryFile> files(PipelineDay day) {
        return files.computeIfAbsent(day, key -> entries.files(key.pipeline(), key.date()));
    }

    /** Lists the files of these days at once. */
    void list(String pipeline, List<LocalDate> dates) {
        List<LocalDate> unread = dates.stream()
                .filter(date -> !files.containsKey(new PipelineDay(pipeline, date)))
                .toList();
        entries.files(pipeline, unread).forEach((date, found) -> files.put(new PipelineDay(pipeline, date), found));
    }

    private List<LocalDate> list(String pipeline, LocalDate from, LocalDate to) {
        List<LocalDate> dates =
                to.isBefore(from) ? List.of() : from.datesUntil(to.plusDays(1)).toList();
        list(pipeline, dates);
        return dates;
    }

    private List<TimeState> states(String pipeline, LocalDate from, LocalDate to) {
        return list(pipeline, from, to).stream()
                .flatMap(date -> states(new PipelineDay(pipeline, date)).stream())
                .toList();
    }

    List<TimeState> states(PipelineDay day) {
        List<OpenBackfill> open = backfills.computeIfAbsent(day.pipeline(), backfillsOf);
        List<TimeState> own = ownStates(day);
        return open.isEmpty()
                ? own
                : own.stream()
                        .map(time -> isTaken(time, open) ? time.as(DayState.Queued, "a backfill will run it") : time)
                        .toList();
    }

    private boolean isTaken(TimeState time, List<OpenBackfill> open) {
        for (OpenBackfill backfill : open) {
            if (time.scheduled() && backfill.takes(time.time(), time.state(), time.ranAt())) {
                return true;
            }
            if (time.scheduled()
                    && time.state() == DayState.Succeeded
                    && backfill.takes(time.time(), DayState.Stale, time.ranAt())
                    && entries.read(requireNonNull(time.file()))
                            .flatMap(this::staleReason)
                            .isPresent()) {
                return true;
            }
        }
        return false;
    }

    private List<TimeState> ownStates(PipelineDay day) {
        Set<Instant> scheduled = new HashSet<>(times(day));
        Map<Map.Entry<Instant, String>, EntryFile> latest = new HashMap<>();
        files(day)
                .forEach(file -> latest.merge(
                        Map.entry(file.time(), file.keyHash()), file, BinaryOperator.maxBy(EntryFile.PRECEDENCE)));
        boolean deployed = history(day.pipeline())
                .filter(history -> !history.last().removed())
                .isPresent();
        List<TimeState> states = new ArrayList<>();
        for (EntryFile file : latest.values()) {
            boolean isScheduled = file.keyHash().equals(EntryFile.NO_KEY) && scheduled.remove(file.time());
            TimeState time = new TimeState(day.date(), file.time(), isScheduled, file.state(), null, file);
            states.add(
                    file.state() == DayState.Queued && !deployed
                            ? time.as(DayState.Missing, "it was undeployed first")
                            : time);
        }
        scheduled.forEach(time -> states.add(unrecorded(day, time)));
        states.sort(Comparator.comparing(TimeState::time)
                .thenComparing(time -> time.file() == null ? "" : time.file().keyHash()));
        return states;
    }

    private TimeState unrecorded(PipelineDay day, Instant time) {
        TimeState missing = new TimeState(day.date(), time, true, DayState.Missing, null, null);
        DeployHistory history = history(day.pipeline()).orElseThrow();
        Deployment then = history.at(time).orElse(null);
        if (history.last().settings().trigger() != null || time.isAfter(now)) {
            return missing;
        } else if (then == null) {
            return missing.as(DayState.Missing, "it was not yet deployed");
        } else if (then.removed()) {
            return missing.as(DayState.Missing, "it was not deployed then");
        } else if (then.pause() != null) {
            return missing.as(DayState.Skipped, then.pause());
        }
        boolean isStarting = time.plus(START_TIME).isAfter(now) && !day.date().isBefore(history.firstDay());
        return isStarting ? missing.as(DayState.Queued, "it is due to start") : missing;
    }

    private boolean isExpected(String pipeline, TimeState time) {
        DeployHistory history = history(pipeline).orElseThrow();
        Deployment last = history.last();
        if (time.date().isBefore(history.firstDay())
                || time.time().isAfter(last.removed() ? last.at() : now)
                || isPruned(last, time.time())) {
            return false;
        }
        Trigger trigger = last.settings().trigger();
        // A trigger has the whole day to fire, and cannot on a day when a pipeline that it names does not run.
        return trigger == null
                || (time.date().isBefore(LocalDate.ofInstant(now, ZoneOffset.UTC))
                        && trigger.pipelines().stream()
                                .noneMatch(upstream -> isDayOff(new PipelineDay(upstream, time.date()))));
    }

    private boolean isDayOff(PipelineDay day) {
        return history(day.pipeline())
                        .filter(history -> history.last().settings().schedule() != null)
                        .isPresent()
                && required(day).isEmpty();
    }

    /** Whether retention has removed whatever was recorded of that time when it came. */
    boolean isPruned(Deployment deployment, Instant time) {
        Instant deployedAt = history(deployment.pipeline()).orElseThrow().firstDeployedAt();
        return lastBeat(deployment)
                .filter(beat -> time.isBefore(beat.keptFrom()) && deployedAt.isBefore(beat.keptFrom()))
                .isPresent();
    }

    private List<CalendarTime> describe(String pipeline, List<TimeState> states) {
        entries.prefetch(
                pipeline,
                states.stream().map(TimeState::file).filter(Objects::nonNull).toList());
        return states.stream().map(time -> describe(pipeline, time)).toList();
    }

    private CalendarTime describe(String pipeline, TimeState time) {
        DayEntry entry = time.file() == null ? null : entries.read(time.file()).orElse(null);
        if (entry == null) {
            Slot slot = new Slot(pipeline, time.date(), time.time(), Map.of());
            return new CalendarTime(slot, time.state(), time.reason() != null ? time.reason() : whyMissing(slot), null);
        }
        Optional<String> stale = time.state() == DayState.Succeeded ? staleReason(entry) : Optional.empty();
        if (stale.isPresent()) {
            return new CalendarTime(entry.slot(), DayState.Stale, stale.get(), entry);
        }
        return new CalendarTime(
                entry.slot(), time.state(), time.reason() != null ? time.reason() : entry.reason(), entry);
    }

    private @Nullable String whyMissing(Slot slot) {
        Deployment last = history(slot.pipeline()).map(DeployHistory::last).orElse(null);
        if (last == null || slot.time().isAfter(now)) {
            return null;
        }
        Trigger trigger = last.settings().trigger();
        if (trigger != null) {
            List<String> lacking = new TriggerInputs(this, calendar.events(), last.scope(), trigger)
                    .find(Map.of(Event.DATE, slot.date().toString()))
                    .lacking();
            return lacking.isEmpty() ? null : "its trigger lacks " + String.join(", ", lacking);
        }
        boolean looked =
                lastBeat(last).filter(beat -> beat.at().isAfter(slot.time())).isPresent();
        return looked ? null : "no worker has reported since; a run may be waiting for one";
    }
}
