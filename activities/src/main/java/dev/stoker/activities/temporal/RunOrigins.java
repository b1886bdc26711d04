package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.PastZones;
import dev.stoker.activities.calendar.RunTimes;
import dev.stoker.activities.calendar.TriggerInputs;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.RunActivities;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides, as a run loads, which time it is for and whether it counts in the calendar.
 *
 * @param sync brings the store's record of a deployed pipeline up to date
 */
public record RunOrigins(CalendarStore calendar, Consumer<String> sync) {
    private static final Logger LOG = LoggerFactory.getLogger(RunOrigins.class);
    private static final String PROFILE = "profile";

    /** {@code warning} says why a run for a deployed pipeline's day does not count. */
    public record Placed(
            Instant time, Origin origin, @Nullable String warning) {}

    /** Throws {@link BadValue} for a wrong date. */
    public Placed ofNewRun(Definition definition, RunRef run, RunOptions options, RunActivities.Start start) {
        Placed placed = place(definition.pipeline(), run, options, start);
        if (isTrial(placed.origin(), definition, run, options.profile())) {
            return new Placed(placed.time(), placed.origin().asTrial(), trialWarning(run));
        }
        return placed;
    }

    public static String trialWarning(RunRef run) {
        return "this run emits no events and does not count in the calendar, since " + run.pipeline()
                + " is deployed with another profile";
    }

    /** Another runner or namespace has its own events, but this run's would reach the deployed triggers. */
    private boolean isTrial(Origin origin, Definition definition, RunRef run, @Nullable String profile) {
        return origin.slot() == null
                && definition.steps().anyMatch(step -> !step.emits().isEmpty())
                && calendar.deployments()
                        .current(run.pipeline())
                        .filter(deployment -> PROFILE.equals(difference(deployment, run, profile)))
                        .isPresent();
    }

    private Placed place(Pipeline pipeline, RunRef run, RunOptions options, RunActivities.Start start) {
        Slot scheduled = Slot.of(pipeline.name(), start.time(), pipeline.zone());
        if (start.scheduled() && scheduled.runId().equals(run.id())) {
            syncIfPossible(pipeline.name(), options.version());
            return new Placed(start.time(), new Origin(scheduled, options.version(), Map.of(), List.of()), null);
        }
        if (options.date() == null && options.time() == null) {
            return new Placed(start.time(), new Origin(null, options.version(), Map.of(), List.of()), null);
        }
        if (options.date() != null && options.time() != null) {
            throw new BadValue("the options give 'date' or 'time', not both");
        }
        Deployment deployment = deployment(pipeline.name(), options.version()).orElse(null);
        String difference = deployment == null ? null : difference(deployment, run, options.profile());
        boolean counts = deployment != null && difference == null;
        CalendarView view = calendar.view(start.time());
        String given = options.time() != null ? options.time().toString() : requireNonNull(options.date());
        Instant time = RunTimes.resolve(given, pipeline, counts ? view : null);
        ZoneId zone = counts ? new PastZones(view, pipeline.name()).of(time, pipeline.zone()) : pipeline.zone();
        Slot slot = new Slot(pipeline.name(), LocalDate.ofInstant(time, zone), time, options.key());
        Origin origin = withTriggerInputs(
                new Origin(
                        counts ? slot : null,
                        options.version(),
                        Map.of(),
                        List.of(),
                        ifNeeded(zone, slot, pipeline),
                        counts && hasRun(slot),
                        false),
                pipeline,
                run,
                slot);
        if (difference != null) {
            return new Placed(
                    time,
                    origin,
                    "this run does not count in the calendar, since " + pipeline.name() + " is deployed with another "
                            + difference);
        }
        if (deployment == null) {
            return new Placed(time, origin, null);
        }
        boolean takesScheduledId = deployment.settings().schedule() != null
                && time.isAfter(start.time())
                && run.id().equals(slot.runId());
        String warning = offSchedule(view, slot);
        if (warning == null && takesScheduledId) {
            warning = "this run is ahead of its time, and the schedule may not run that time again when it comes";
        }
        return new Placed(time, origin, warning);
    }

    private static @Nullable String offSchedule(CalendarView view, Slot slot) {
        PipelineDay day = new PipelineDay(slot.pipeline(), slot.date());
        List<Instant> times = view.times(day);
        if (times.isEmpty() || times.contains(slot.time()) || !slot.key().isEmpty()) {
            return null;
        }
        return "this run is not for a scheduled time, so waits and triggers still need the scheduled run of " + day;
    }

    /**
     * A rerun keeps its slot, with any profile, since that may be the repair.
     *
     * @param corrected the options of a rerun that was given a definition, or else null
     * @param inFull whether every step runs again, and so may take its trigger's newest inputs
     */
    public Origin ofRerun(
            Setup previous,
            Definition definition,
            @Nullable String profile,
            @Nullable RunOptions corrected,
            boolean inFull) {
        Pipeline pipeline = definition.pipeline();
        Origin last = previous.origin() != null ? previous.origin() : ofEarlierRelease(previous);
        Origin origin = new Origin(
                last.slot(),
                corrected == null ? last.version() : corrected.version(),
                last.events(),
                last.upstream(),
                ifNeeded(previous.zone(), last.slot(), pipeline),
                last.replaces(),
                isTrial(last, definition, previous.run(), profile));
        return inFull && last.slot() != null
                ? withTriggerInputs(origin, pipeline, previous.run(), last.slot())
                : origin;
    }

    private boolean hasRun(Slot slot) {
        return calendar.days().latest(slot).map(DayEntry::run).isPresent();
    }

    /** Null unless the definition's own zone would put the slot on another day. */
    private static @Nullable ZoneId ifNeeded(ZoneId zone, @Nullable Slot slot, Pipeline pipeline) {
        return slot == null || slot.date().equals(LocalDate.ofInstant(slot.time(), pipeline.zone())) ? null : zone;
    }

    /** Before there was a calendar, only its id showed that a run was a scheduled one. */
    private static Origin ofEarlierRelease(Setup setup) {
        Slot slot = Slot.of(
                setup.run().pipeline(),
                setup.time(),
                setup.definition().pipeline().zone());
        return slot.runId().equals(setup.run().id()) ? new Origin(slot, null, Map.of(), List.of()) : Origin.NONE;
    }

    private Origin withTriggerInputs(Origin origin, Pipeline pipeline, RunRef run, Slot slot) {
        Trigger trigger = pipeline.trigger();
        if (trigger == null) {
            return origin;
        }
        Map<String, String> key = trigger.pipelines().isEmpty()
                ? TriggerInputs.keyOf(slot)
                : Map.of(Event.DATE, slot.date().toString());
        TriggerInputs.Joined joined = new TriggerInputs(
                        calendar.view(Instant.now()), calendar.events(), EventRecords.scopeOf(run.namespace()), trigger)
                .find(key);
        Map<String, Map<String, String>> events = new TreeMap<>();
        joined.events().forEach((name, event) -> events.put(name, event.values()));
        return new Origin(
                origin.slot(),
                origin.version(),
                events,
                joined.upstream(),
                origin.zone(),
                origin.replaces(),
                origin.trial());
    }

    /** A run of the last version counts even if the pipeline was undeployed just after the run was started. */
    private Optional<Deployment> deployment(String pipeline, @Nullable String version) {
        Optional<Deployment> known = calendar.deployments()
                .history(pipeline)
                .map(DeployHistory::last)
                .filter(last -> last.release().version().equals(version));
        if (known.isPresent()) {
            return known;
        }
        sync.accept(pipeline);
        return calendar.deployments().current(pipeline);
    }

    /** A trial run somewhere else must not pass for the day's real one. */
    private @Nullable String difference(Deployment deployment, RunRef run, @Nullable String profile) {
        if (!deployment.settings().on().equals(run.on())) {
            return "runner";
        } else if (!Objects.equals(deployment.settings().namespace(), run.namespace())) {
            return "namespace";
        }
        return Objects.equals(calendar.versions().of(deployment).options().profile(), profile) ? null : PROFILE;
    }

    /** A scheduled run must start even while the store is down. */
    private void syncIfPossible(String pipeline, @Nullable String version) {
        try {
            if (calendar.deployments()
                    .current(pipeline)
                    .filter(known ->
                            version == null || version.equals(known.release().version()))
                    .isEmpty()) {
                sync.accept(pipeline);
            }
        } catch (RuntimeException e) {
            LOG.warn("cannot record how {} is deployed: {}", pipeline, Texts.reason(e));
        }
    }
}
