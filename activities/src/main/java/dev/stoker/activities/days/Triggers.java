package dev.stoker.activities.days;

import com.google.common.collect.Lists;
import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.HeldKeys;
import dev.stoker.activities.calendar.TriggerInputs;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Slot;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Starts one run for each complete key of each trigger. Each event is stored before the others are looked for, so of two that come
 * at once at least one sees both. The run's id makes a second start fail, and a marker outlasts Temporal's memory of that id.
 * A key whose run must be put off is held in the store, and tried again at each look.
 */
public final class Triggers {
    /** Starts a slot's run unless Temporal knows its id. */
    public interface Starter {
        void start(Deployment deployment, Slot slot);
    }

    private final CalendarStore calendar;
    private final String installation;
    private final DeploymentSync sync;
    private final Starter starter;
    private final Clock clock;

    public Triggers(CalendarStore calendar, String installation, DeploymentSync sync, Starter starter, Clock clock) {
        this.calendar = calendar;
        this.installation = installation;
        this.sync = sync;
        this.starter = starter;
        this.clock = clock;
    }

    /** For events that are in the store. Returns warnings for whoever emitted them. */
    List<String> eventsCame(String scope, List<Event> events) {
        Set<String> warnings = new LinkedHashSet<>();
        List<Deployment> deployments = calendar.deployments()
                .readable(failure -> warnings.add("a pipeline's trigger may be late: " + failure.getMessage()));
        for (Deployment deployment : deployments) {
            Trigger trigger = deployment.settings().trigger();
            if (trigger == null || !deployment.installation().equals(installation)) {
                continue;
            }
            for (Event event : events) {
                if (!names(deployment, trigger, scope).contains(event.name())) {
                    continue;
                }
                Optional<Map<String, String>> key = TriggerInputs.keyOf(trigger, event);
                if (key.isEmpty()) {
                    warnings.add("the event " + event.name() + " cannot trigger " + deployment.pipeline()
                            + ", since it lacks one of the values that this joins by: "
                            + String.join(", ", trigger.by()));
                    continue;
                }
                HeldKeys.Key held = new HeldKeys.Key(deployment.pipeline(), trigger, key.get());
                try {
                    fireOrHold(held);
                } catch (Refused e) {
                    // One broken pipeline must not hold up the emitter, or the other triggers.
                    calendar.held().add(held);
                    warnings.add(deployment.pipeline() + " could not be triggered yet: " + e.getMessage());
                }
            }
        }
        return List.copyOf(warnings);
    }

    /** Fires for what came since a time, for all that came during a pause which has ended since, and for the keys that are held. */
    public void catchUp(Deployment deployment, Instant since) {
        Trigger trigger = deployment.settings().trigger();
        if (trigger == null) {
            return;
        }
        DeployHistory history =
                calendar.deployments().history(deployment.pipeline()).orElseThrow();
        Instant from = since;
        for (Deployment change : Lists.reverse(history.changes())) {
            if (deployment.pause() == null && change.at().isBefore(from)) {
                if (change.pause() == null) {
                    break;
                }
                from = change.at();
            }
        }
        from = Collections.max(List.of(from, triggeredSince(history)));
        Set<Map<String, String>> keys = new LinkedHashSet<>();
        String scope = trigger.events().isEmpty() ? EventRecords.DAYS : deployment.scope();
        for (String name : names(deployment, trigger, scope)) {
            calendar.events()
                    .between(scope, name, from, clock.instant())
                    .forEach(event -> TriggerInputs.keyOf(trigger, event).ifPresent(keys::add));
        }
        PutOffFailures failures = new PutOffFailures();
        keys.forEach(failures.around(key -> fireOrHold(new HeldKeys.Key(deployment.pipeline(), trigger, key))));
        if (deployment.pause() == null) {
            calendar.held().of(deployment.pipeline()).forEach(failures.around(this::fireAndRelease));
        }
        failures.throwFirst();
    }

    private void fireOrHold(HeldKeys.Key key) {
        if (!fire(key, /* wasHeld= */ false)) {
            calendar.held().add(key);
        }
    }

    private void fireAndRelease(HeldKeys.Key key) {
        if (fire(key, /* wasHeld= */ true)) {
            calendar.held().remove(key);
        }
    }

    private static List<String> names(Deployment deployment, Trigger trigger, String scope) {
        if (scope.equals(EventRecords.DAYS)) {
            return trigger.pipelines();
        }
        return scope.equals(deployment.scope()) ? trigger.events() : List.of();
    }

    private static Instant triggeredSince(DeployHistory history) {
        return history.since(change -> change.settings().trigger() != null)
                .orElse(history.last().at());
    }

    /** Returns false if the key's run is put off, by a pause or by a backfill of a day that it needs. */
    private boolean fire(HeldKeys.Key key, boolean wasHeld) {
        String pipeline = key.pipeline();
        String marker = Json.write(new TreeMap<>(key.values()));
        if (calendar.fired().has(pipeline, marker)) {
            return true;
        }
        CalendarView view = calendar.viewWithoutBackfills(clock.instant());
        DeployHistory history = view.history(pipeline).orElseThrow();
        Deployment known = history.last();
        if (!key.trigger().equals(known.settings().trigger())) {
            return true;
        }
        TriggerInputs.Joined joined = join(view, known, key);
        if (!joined.lacking().isEmpty()
                || (!wasHeld && joined.at().isBefore(triggeredSince(history).truncatedTo(ChronoUnit.MILLIS)))) {
            return true;
        }
        if (!key.trigger().pipelines().isEmpty()
                && !join(calendar.view(clock.instant()), known, key).lacking().isEmpty()) {
            return false;
        }
        Slot slot = TriggerInputs.slot(pipeline, key.values(), joined);
        Optional<DayEntry> last = calendar.days().latest(slot);
        if (last.map(DayEntry::run).isEmpty()) {
            if (last.isPresent() && known.pause() != null) {
                return false;
            }
            sync.one(pipeline);
            Deployment deployment = calendar.deployments()
                    .current(pipeline)
                    .filter(now -> key.trigger().equals(now.settings().trigger()))
                    .orElse(null);
            if (deployment == null) {
                return true;
            }
            if (deployment.pause() != null) {
                String reason = deployment.pause() + "; it runs when resumed";
                calendar.days().add(DayEntry.of(slot, DayState.Skipped, clock.instant(), null, reason));
                return false;
            }
            starter.start(deployment, slot);
        }
        calendar.fired().add(pipeline, marker);
        return true;
    }

    private TriggerInputs.Joined join(CalendarView view, Deployment deployment, HeldKeys.Key key) {
        return new TriggerInputs(view, calendar.events(), deployment.scope(), key.trigger()).find(key.values());
    }
}
