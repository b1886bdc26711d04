package dev.stoker.activities.days;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.TriggerInputs;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.repair.RepairActivities;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;

/**
 * Finds what depends on a day. The calendar knows the runs that have read it or waited for it. The deployed definitions tell of those that have yet to.
 */
final class Dependents {
    private static final int MAX_DAYS_TO_NEXT_TIME = 366;

    private final CalendarStore calendar;
    private final Cache<Deployment, Connections> connections =
            CacheBuilder.newBuilder().maximumSize(1_000).build();

    Dependents(CalendarStore calendar) {
        this.calendar = calendar;
    }

    List<RepairActivities.Edge> of(List<Slot> slots, Instant since, Instant now) {
        CalendarView view = calendar.view(now);
        List<Deployment> deployed = calendar.deployments().current();
        Map<PipelineDay, Instant> earliest = new LinkedHashMap<>();
        slots.forEach(slot -> earliest.merge(
                new PipelineDay(slot.pipeline(), slot.date()),
                slot.time(),
                BinaryOperator.minBy(Comparator.naturalOrder())));
        List<RepairActivities.Edge> edges = new ArrayList<>();
        earliest.forEach((day, time) -> {
            List<Slot> found = new ArrayList<>(calendar.days().readersOf(day));
            deployed.stream()
                    .filter(each -> each.pipeline().equals(day.pipeline()))
                    .forEach(source -> {
                        found.addAll(ownNextTimes(view, source, day));
                        deployed.stream()
                                .filter(other -> !other.equals(source)
                                        && other.installation().equals(source.installation()))
                                .forEach(other -> {
                                    found.addAll(ofSameDate(view, source, other, day.date()));
                                    found.addAll(triggeredByEvents(view, source, other, day, since, now));
                                });
                    });
            found.stream()
                    .filter(slot -> !slot.pipeline().equals(day.pipeline())
                            || slot.time().isAfter(time))
                    .distinct()
                    .sorted(Comparator.comparing(Slot::time))
                    .forEach(slot -> edges.add(new RepairActivities.Edge(day, slot)));
        });
        return edges;
    }

    private List<Slot> ofSameDate(CalendarView view, Deployment source, Deployment other, LocalDate date) {
        Set<String> events = eventsFor(source, other);
        Trigger trigger = other.settings().trigger();
        boolean isTriggered = trigger != null
                && trigger.givesOneRunADay()
                && (trigger.pipelines().contains(source.pipeline()) || !Collections.disjoint(trigger.events(), events));
        Connections waits = connections(other);
        if (!isTriggered
                && !waits.pipelines().contains(source.pipeline())
                && Collections.disjoint(waits.awaitedEvents(), events)) {
            return List.of();
        }
        return view.possible(other.pipeline(), date, date).stream()
                .map(CalendarTime::slot)
                .toList();
    }

    private List<Slot> triggeredByEvents(
            CalendarView view, Deployment source, Deployment other, PipelineDay day, Instant since, Instant now) {
        Trigger trigger = other.settings().trigger();
        if (trigger == null) {
            return List.of();
        }
        TriggerInputs inputs = new TriggerInputs(view, calendar.events(), other.scope(), trigger);
        return trigger.events().stream()
                .filter(eventsFor(source, other)::contains)
                .flatMap(name -> calendar.events().between(other.scope(), name, since, now).stream())
                .filter(event -> day.equals(event.source()))
                .flatMap(event -> TriggerInputs.keyOf(trigger, event).stream())
                .flatMap(key -> {
                    TriggerInputs.Joined joined = inputs.find(key);
                    return joined.lacking().isEmpty()
                            ? Stream.of(TriggerInputs.slot(other.pipeline(), key, joined))
                            : Stream.empty();
                })
                .toList();
    }

    /** The times of this day and of the next that has any, as far as they have had a run. */
    private List<Slot> ownNextTimes(CalendarView view, Deployment source, PipelineDay day) {
        if (!connections(source).previous()) {
            return List.of();
        }
        DeployHistory history = view.history(day.pipeline()).orElseThrow();
        LocalDate next = Stream.iterate(day.date().plusDays(1), date -> date.plusDays(1))
                .limit(MAX_DAYS_TO_NEXT_TIME)
                .filter(date -> !history.times(date, Set.of()).isEmpty())
                .findFirst()
                .orElse(day.date());
        return view.scheduled(day.pipeline(), day.date(), next).stream()
                .filter(time -> time.run() != null)
                .map(CalendarTime::slot)
                .toList();
    }

    private Set<String> eventsFor(Deployment source, Deployment other) {
        return source.scope().equals(other.scope()) ? connections(source).emittedEvents() : Set.of();
    }

    private Connections connections(Deployment deployment) {
        return connections
                .asMap()
                .computeIfAbsent(
                        deployment, key -> Connections.of(calendar.versions().of(key)));
    }
}
