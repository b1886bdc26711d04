package dev.stoker.client.calendar;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Heartbeats;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.UnavailableException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.pipelines.Pipelines;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.PipelineDay;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** Reads the calendar from the workers' store. It asks Temporal only to explain why the store has nothing. */
public final class Calendars {
    /** Workers look twice a minute. */
    private static final Duration FRESH = Duration.ofMinutes(2);

    private static final int MAX_TIMES = 2_000_000;

    private final Backend backend;
    private final Caller caller;

    public Calendars(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** It can also be one that has been undeployed. */
    public PipelineCalendar of(String pipeline, CalendarQuery query) {
        return ClientErrors.call(() -> {
            CalendarStore calendar = backend.calendar();
            CalendarView view = calendar.view(backend.clock().instant());
            return read(
                    view,
                    view.history(pipeline)
                            .orElseThrow(() -> unknown(calendar, pipeline))
                            .last(),
                    query);
        });
    }

    /** Those that are deployed, by name. */
    public List<PipelineCalendar> all(CalendarQuery query) {
        return ClientErrors.call(() -> {
            CalendarStore calendar = backend.calendar();
            List<Deployment> deployments = calendar.deployments().current();
            if (deployments.isEmpty()
                    && backend.temporal().isConfigured()
                    && !new Pipelines(backend, caller).list().isEmpty()) {
                throw notRecorded(calendar, "the deployed pipelines");
            }
            CalendarView view = calendar.view(backend.clock().instant());
            return deployments.stream()
                    .map(deployment -> read(view, deployment, query))
                    .toList();
        });
    }

    private PipelineCalendar read(CalendarView view, Deployment deployment, CalendarQuery query) {
        Instant now = backend.clock().instant();
        String pipeline = deployment.pipeline();
        LocalDate today = LocalDate.ofInstant(now, deployment.zone());
        LocalDate first = query.first(today);
        LocalDate last = query.last(today);
        if (view.times(new PipelineDay(pipeline, last)).size() * (ChronoUnit.DAYS.between(first, last) + 1)
                > MAX_TIMES) {
            throw new InvalidRequestException(pipeline + " has more than the limit of " + MAX_TIMES
                    + " times in that range; give a later --from");
        }
        Instant checkedAt = view.lastBeat(deployment)
                .map(Heartbeats.Beat::at)
                .filter(deployment.at()::isBefore)
                .orElse(deployment.at());
        return new PipelineCalendar(
                pipeline,
                deployment.zone().normalized().equals(ZoneOffset.UTC)
                        ? "UTC"
                        : deployment.zone().getId(),
                first,
                last,
                deployment.pause(),
                checkedAt.plus(FRESH).isBefore(now) ? checkedAt : null,
                view.expected(pipeline, first, last).stream()
                        .map(PipelineCalendar.Time::of)
                        .toList());
    }

    private RuntimeException unknown(CalendarStore calendar, String pipeline) {
        if (backend.temporal().isConfigured()) {
            // This throws if Temporal does not know it either.
            var unused = new Pipelines(backend, caller).definition(pipeline);
            return notRecorded(calendar, Texts.quote(pipeline));
        }
        List<String> known = calendar.deployments().current().stream()
                .map(Deployment::pipeline)
                .toList();
        return new NotFoundException("the store " + calendar.store() + " has no calendar of " + Texts.quote(pipeline)
                + "; " + Texts.suggest(pipeline, known));
    }

    private static RuntimeException notRecorded(CalendarStore calendar, String what) {
        return new UnavailableException(
                "the store " + calendar.store() + " has no calendar of " + what
                        + "; start a worker, or set STOKER_STORE to the workers' store",
                null);
    }
}
