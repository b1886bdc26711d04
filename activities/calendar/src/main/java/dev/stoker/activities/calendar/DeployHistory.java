package dev.stoker.activities.calendar;

import com.google.common.collect.Lists;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.schedule.Timetable;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/** One pipeline's deployments, the oldest first, and the times that follow from them. */
public final class DeployHistory {
    private final List<Deployment> changes;
    private final Map<Schedule, Timetable> timetables = new HashMap<>();

    DeployHistory(List<Deployment> changes) {
        this.changes = List.copyOf(changes);
    }

    public List<Deployment> changes() {
        return changes;
    }

    public Deployment last() {
        return changes.get(changes.size() - 1);
    }

    public Instant firstDeployedAt() {
        return changes.get(0).at();
    }

    /** Empty before the first deploy. */
    public Optional<Deployment> at(Instant time) {
        return Lists.reverse(changes).stream()
                .filter(change -> !change.at().isAfter(time))
                .findFirst();
    }

    public LocalDate firstDay() {
        Schedule schedule = last().settings().schedule();
        return schedule != null && schedule.start() != null
                ? schedule.start()
                : LocalDate.ofInstant(firstDeployedAt(), last().zone());
    }

    /** Since when the last deployments have all met a condition. Empty if the last does not. */
    public Optional<Instant> since(Predicate<Deployment> condition) {
        return Lists.reverse(changes).stream()
                .takeWhile(change -> !change.removed() && condition.test(change))
                .map(Deployment::at)
                .min(Comparator.naturalOrder());
    }

    /**
     * A day's scheduled times, each by the schedule that was deployed at that time. So a new schedule leaves past days as they were.
     *
     * @param recorded the times of that day that have had a run
     */
    public List<Instant> times(LocalDate date, Set<Instant> recorded) {
        ZoneId zone = last().zone();
        if (date.isBefore(LocalDate.ofInstant(firstDeployedAt(), zone))) {
            return timesBeforeFirstDeploy(date, recorded);
        }
        Instant dayStart = date.atStartOfDay(zone).toInstant();
        Instant dayEnd = date.plusDays(1).atStartOfDay(zone).toInstant();
        NavigableSet<Instant> times = new TreeSet<>();
        List<Instant> ofLatest = List.of();
        for (int i = 0; i < changes.size(); i++) {
            Instant from = i == 0 ? Instant.MIN : changes.get(i).at();
            Instant until =
                    i + 1 == changes.size() ? Instant.MAX : changes.get(i + 1).at();
            if (from.isBefore(dayEnd) && until.isAfter(dayStart)) {
                ofLatest = timesOf(changes.get(i), date);
                if (!changes.get(i).removed()) {
                    ofLatest.stream()
                            .filter(time -> !time.isBefore(from) && time.isBefore(until))
                            .forEach(times::add);
                }
            }
        }
        // A deploy can move a day's time from the future into the past. The day is then missing, and must not vanish.
        return times.isEmpty() ? ofLatest : List.copyOf(times);
    }

    /** No schedule was in force then. The day keeps the one that it was backfilled by, and otherwise has the present one. */
    private List<Instant> timesBeforeFirstDeploy(LocalDate date, Set<Instant> recorded) {
        if (!recorded.isEmpty()) {
            for (Deployment change : Lists.reverse(changes)) {
                List<Instant> times = timesOf(change, date);
                if (times.stream().anyMatch(recorded::contains)) {
                    return times;
                }
            }
        }
        return timesOf(last(), date);
    }

    private List<Instant> timesOf(Deployment deployment, LocalDate date) {
        Schedule schedule = deployment.settings().schedule();
        if (schedule == null) {
            return List.of();
        }
        return timetables
                .computeIfAbsent(schedule, key -> Crons.timetable(key.cron(), key.timeZone()))
                .on(date);
    }
}
