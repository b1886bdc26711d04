package dev.stoker.activities.days;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.temporal.Runners;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.AnnouncementActivities;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.EmitRequest;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.RunRef;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ApplicationFailure;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Records events that come from outside a run, and finds a deployed pipeline's webhooks. */
public record AnnouncementActivitiesImpl(Recorder recorder, Runners runners) implements AnnouncementActivities {
    @Override
    public List<String> emit(@Nullable RawValue argument, Instant at) {
        Event event;
        List<String> scopes;
        try {
            EmitRequest request =
                    Payloads.strict(Payloads.bytes(argument).orElse("{}".getBytes(UTF_8)), EmitRequest.class);
            if (request.name() == null) {
                throw new BadValue("give an object with a 'name', and optionally 'values' and 'namespace'");
            }
            event = new Event(request.name(), Event.checked(request.name(), request.values()), at, null);
            scopes = scopes(request.namespace());
        } catch (BadValue e) {
            throw ApplicationFailure.newNonRetryableFailure(e.explained(), "InvalidEvent");
        } catch (Refused e) {
            throw ApplicationFailure.newNonRetryableFailure(e.getMessage(), "InvalidEvent");
        }
        return CalendarActivitiesImpl.plainly(() -> scopes.stream()
                .flatMap(scope -> recorder.events(scope, List.of(event)).stream())
                .distinct()
                .toList());
    }

    /** The runner refuses a namespace that the policy does not allow. */
    private List<String> scopes(@Nullable String namespace) {
        if (namespace != null) {
            return List.of(
                    EventRecords.scopeOf(runners.named(RunOptions.KUBERNETES).namespace(namespace)));
        }
        List<String> scopes = new ArrayList<>(List.of(EventRecords.LOCAL));
        if (runners.all().stream().anyMatch(runner -> runner.name().equals(RunOptions.KUBERNETES))) {
            scopes.add(EventRecords.scopeOf(runners.named(RunOptions.KUBERNETES).namespace(null)));
        }
        return scopes;
    }

    @Override
    public @Nullable Audience audience(String pipeline, String runId) {
        Deployment deployment = CalendarActivitiesImpl.plainly(
                        () -> recorder.calendar().deployments().current(pipeline))
                .orElse(null);
        if (deployment == null) {
            return null;
        }
        Deployment.Settings settings = deployment.settings();
        return new Audience(
                new RunRef(runId, Texts.hash(runId, 12), pipeline, settings.on(), settings.namespace()),
                settings.webhooks());
    }
}
