package dev.stoker.activities.calendar;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Upstream;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Joins what a pipeline's trigger waits for. A key is the values that the trigger joins by. */
public final class TriggerInputs {
    /**
     * What has come for one key.
     *
     * @param events the newest of each name
     * @param lacking the names of the events or pipelines that have not come
     */
    public record Joined(Map<String, Event> events, List<Upstream> upstream, List<String> lacking) {
        /** When the last of them came. */
        public Instant at() {
            return Collections.max(upstream.stream().map(Upstream::at).toList());
        }
    }

    /** Stands for the values of an event that has none, since a slot with no key is a whole day's. */
    private static final Map<String, String> NO_VALUES = Map.of("-", "event");

    private final CalendarView view;
    private final EventRecords events;
    private final String scope;
    private final Trigger trigger;

    public TriggerInputs(CalendarView view, EventRecords events, String scope, Trigger trigger) {
        this.view = view;
        this.events = events;
        this.scope = scope;
        this.trigger = trigger;
    }

    /** Empty if the event lacks a value that the trigger joins by. */
    public static Optional<Map<String, String>> keyOf(Trigger trigger, Event event) {
        Map<String, String> key = new TreeMap<>(event.values());
        if (trigger.by().isEmpty()) {
            return Optional.of(key.isEmpty() ? NO_VALUES : key);
        }
        key.keySet().retainAll(trigger.by());
        return key.size() == trigger.by().size() ? Optional.of(key) : Optional.empty();
    }

    public static Map<String, String> keyOf(Slot slot) {
        return slot.key().isEmpty() ? Map.of(Event.DATE, slot.date().toString()) : slot.key();
    }

    public Joined find(Map<String, String> key) {
        Map<String, Event> found = new LinkedHashMap<>();
        List<Upstream> upstream = new ArrayList<>();
        List<String> lacking = new ArrayList<>();
        Map<String, String> match = key.equals(NO_VALUES) ? Map.of() : key;
        for (String name : trigger.events()) {
            // With no 'by', each distinct event is a key, so one with further values is another's.
            Optional<Event> event = events.newestAfter(
                            scope,
                            name,
                            match,
                            Instant.EPOCH,
                            each -> !trigger.by().isEmpty() || each.values().equals(match))
                    .or(() -> trigger.by().isEmpty() ? events.newest(scope, name, match) : Optional.empty());
            event.ifPresentOrElse(
                    each -> {
                        found.put(name, each);
                        upstream.add(Upstream.of(each, match));
                    },
                    () -> {
                        // A run that was started by hand ahead of the event becomes stale when the event comes.
                        upstream.add(new Upstream(null, null, name, match, Instant.EPOCH, null));
                        lacking.add(name);
                    });
        }
        for (String pipeline : trigger.pipelines()) {
            PipelineDay day = new PipelineDay(pipeline, LocalDate.parse(requireNonNull(key.get(Event.DATE))));
            Optional<Instant> succeededAt = view.succeededAt(day);

            upstream.add(Upstream.of(day, null, succeededAt.orElse(Instant.EPOCH)));
            if (succeededAt.isEmpty()) {
                lacking.add(pipeline);
            }
        }
        return new Joined(found, upstream, lacking);
    }

    /** The slot of a key that is complete. Without a date among the values, it is for the time when the last event came. */
    public static Slot slot(String pipeline, Map<String, String> key, Joined joined) {
        Instant time = Stream.concat(
                        Stream.of(key), joined.events().values().stream().map(Event::values))
                .map(values -> values.get(Event.DATE))
                .filter(Objects::nonNull)
                .findFirst()
                .map(date -> LocalDate.parse(date).atStartOfDay(ZoneOffset.UTC).toInstant())
                .orElseGet(() -> joined.at().truncatedTo(ChronoUnit.SECONDS));
        boolean isOnlyDate = key.keySet().equals(Set.of(Event.DATE));
        return new Slot(pipeline, LocalDate.ofInstant(time, ZoneOffset.UTC), time, isOnlyDate ? Map.of() : key);
    }
}
