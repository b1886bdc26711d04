package dev.stoker.activities.calendar;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.Event;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Events, by scope and name. A scope is a job namespace. Each event is filed under the day it came and under each of its values. */
public final class EventRecords {
    /** The scope of runs whose steps are local. No namespace has this name, nor the next. */
    public static final String LOCAL = "_local";

    /** Holds an event for each success of a pipeline's whole day, under the pipeline's name, for the triggers that name it. */
    public static final String DAYS = "_days";

    private final Ledger ledger;

    EventRecords(Ledger ledger) {
        this.ledger = ledger;
    }

    /** For whoever emitted an event that {@link #add} did not keep. */
    public static String repeatWarning(Event event) {
        return "the event " + event.name()
                + " has come with these values before, so this changes nothing; to make them the newest, add a value such as revision=2";
    }

    public static String scopeOf(@Nullable String namespace) {
        return namespace == null ? LOCAL : Ledger.folderOf(namespace);
    }

    /** A repeat is kept only if a step has emitted it, since it then shows that the step's work was done again. Returns false for one that is not kept. */
    public boolean add(String scope, Event event) {
        String hash = Event.hash(event.values());
        String name = Ledger.stamp(event.at()) + "_" + hash;
        if (event.source() == null
                && keys(scope, event.name(), event.values()).stream()
                        .anyMatch(key ->
                                key.endsWith(hash) && !key.endsWith(name) && isWhole(scope, event.name(), key))) {
            return false;
        }
        event.values()
                .forEach((key, value) -> ledger.putOnce(index(scope, event.name(), key, value) + "/" + name, event));
        ledger.putOnce(arrivals(scope, event.name(), event.at()) + "/" + name, event);
        return true;
    }

    /** An event is filed by its arrival last, so one that lacks that file was cut short. */
    private boolean isWhole(String scope, String name, String key) {
        return ledger.read(key, Event.class)
                .flatMap(event ->
                        ledger.read(arrivals(scope, name, event.at()) + "/" + Ledger.lastPart(key), Event.class))
                .isPresent();
    }

    public Optional<Event> newest(String scope, String name, Map<String, String> match) {
        return newestAfter(scope, name, match, Instant.EPOCH, event -> true);
    }

    Optional<Event> newestAfter(
            String scope, String name, Map<String, String> match, Instant after, Predicate<Event> wanted) {
        String earliest = Ledger.stamp(after.plusMillis(1));
        for (String key : Lists.reverse(keys(scope, name, match))) {
            if (Ledger.lastPart(key).compareTo(earliest) < 0) {
                break;
            }
            Optional<Event> found = ledger.read(key, Event.class)
                    .filter(event -> event.matches(match))
                    .filter(wanted);
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    /** Those that came from one time to another, the oldest first. */
    public List<Event> between(String scope, String name, Instant from, Instant to) {
        String earliest = Ledger.stamp(from);
        List<Event> events = new ArrayList<>();
        for (Instant day = from.truncatedTo(ChronoUnit.DAYS); !day.isAfter(to); day = day.plus(Duration.ofDays(1))) {
            for (String key : ledger.keys(arrivals(scope, name, day))) {
                if (Ledger.lastPart(key).compareTo(earliest) >= 0) {
                    ledger.read(key, Event.class).ifPresent(events::add);
                }
            }
        }
        return events;
    }

    /** The events that may match, the oldest first. A date is the value that most often tells events apart. */
    private List<String> keys(String scope, String name, Map<String, String> match) {
        if (match.isEmpty()) {
            return ledger.keys(folder(scope, name) + "/all");
        }
        String key = match.containsKey(Event.DATE) ? Event.DATE : Collections.min(match.keySet());
        return ledger.keys(index(scope, name, key, requireNonNull(match.get(key))));
    }

    private static String index(String scope, String name, String key, String value) {
        return folder(scope, name) + "/by/" + Texts.hash(key + "=" + value, 16);
    }

    private static String arrivals(String scope, String name, Instant at) {
        return folder(scope, name) + "/all/" + LocalDate.ofInstant(at, ZoneOffset.UTC);
    }

    private static String folder(String scope, String name) {
        return scope + "/" + Ledger.folderOf(name);
    }
}
