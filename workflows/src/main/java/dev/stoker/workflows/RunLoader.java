package dev.stoker.workflows;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunLabel;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import io.temporal.activity.LocalActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.common.SearchAttributeKey;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ActivityFailure;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import io.temporal.workflow.WorkflowInfo;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gets a run's first state. It retries while something that it needs is unavailable, and reports a run that is refused. */
final class RunLoader {
    private static final Duration RETRY_TIMEOUT = Duration.ofHours(1);
    private static final int MAX_BACKOFF_SECONDS = 30;

    /** What the {@code load} activity is given. */
    private record LoadInput(
            @Nullable RawValue definition, @Nullable RawValue options, RunActivities.Start start) {}

    /** Why a load failed; {@code type} becomes that of the workflow's failure. */
    private record LoadFailure(String type, String message) {
        static LoadFailure of(ActivityFailure failure) {
            if (failure.getCause() instanceof ApplicationFailure cause) {
                return new LoadFailure(cause.getType(), cause.getOriginalMessage());
            }
            return new LoadFailure(Cause.Misconfigured.name(), "the run could not be loaded: " + Texts.reason(failure));
        }
    }

    private final Runnable onFailure;
    private String message = RunStatus.LOADING;

    /** {@code onFailure} is called after each load that fails, whether or not it will be tried again. */
    RunLoader(Runnable onFailure) {
        this.onFailure = onFailure;
    }

    static RunActivities runActivities() {
        return Workflow.newLocalActivityStub(
                RunActivities.class,
                LocalActivityOptions.newBuilder()
                        .setStartToCloseTimeout(Duration.ofMinutes(2))
                        .setDoNotIncludeArgumentsIntoMarker(true)
                        .setRetryOptions(
                                RetryOptions.newBuilder().setMaximumAttempts(6).build())
                        .build());
    }

    /** The run's message until it has loaded. */
    String message() {
        return message;
    }

    /** {@code reruns} are the signals that came with the start. {@code cancelRequest} completes if the run is cancelled. */
    RunState load(
            @Nullable RawValue definition, @Nullable RawValue options, List<Rerun> reruns, Promise<?> cancelRequest) {
        LoadInput input = new LoadInput(definition, options, start(reruns));
        long giveUpAt = Workflow.currentTimeMillis() + RETRY_TIMEOUT.toMillis();
        for (int seconds = 1; ; seconds = Math.min(seconds * 2, MAX_BACKOFF_SECONDS)) {
            LoadFailure failure;
            try {
                RunState loaded = runActivities().load(definition, options, input.start());
                publishIdentity(loaded.setup.run(), memo(loaded.setup), loaded.setup.searchable());
                return loaded;
            } catch (ActivityFailure e) {
                failure = LoadFailure.of(e);
            }
            onFailure.run();
            if (Workflow.getVersion("patient-loading", Workflow.DEFAULT_VERSION, 1) != 1) {
                throw WorkflowFailures.of(failure.message(), failure.type());
            }
            if (!failure.type().equals(RunActivities.UNAVAILABLE)) {
                throw refuse(input, failure);
            }
            if (Workflow.currentTimeMillis() >= giveUpAt) {
                String gaveUp = "the run could not be loaded within " + Durations.format(RETRY_TIMEOUT) + ": ";
                throw refuse(input, new LoadFailure(failure.type(), gaveUp + failure.message()));
            }
            message = "it cannot be loaded yet, and is tried again: " + failure.message();
            if (Workflow.await(Duration.ofSeconds(seconds), cancelRequest::isCompleted)) {
                throw new CanceledFailure("the run was cancelled");
            }
        }
    }

    private static RunActivities.Start start(List<Rerun> reruns) {
        WorkflowInfo info = Workflow.getInfo();
        OffsetDateTime scheduled = Workflow.getTypedSearchAttributes()
                .get(SearchAttributeKey.forOffsetDateTime("TemporalScheduledStartTime"));
        Instant time =
                scheduled != null ? scheduled.toInstant() : Instant.ofEpochMilli(info.getRunStartedTimestampMillis());
        return new RunActivities.Start(info.getWorkflowId(), info.getRunId(), time, reruns, scheduled != null);
    }

    static Map<String, Object> memo(Setup setup) {
        Origin origin = requireNonNullElse(setup.origin(), Origin.NONE);
        LocalDate date = LocalDate.ofInstant(setup.time(), setup.zone());
        RunLabel label = RunLabel.of(date, setup.time(), origin.version(), setup.params());
        Slot slot = origin.slot();
        return slot == null
                ? Map.of(RunRef.MEMO, setup.run(), RunLabel.MEMO, label)
                : Map.of(RunRef.MEMO, setup.run(), RunLabel.MEMO, label, Slot.MEMO, slot);
    }

    /** Lets a list of workflows show which run this is. */
    private static void publishIdentity(RunRef run, Map<String, Object> memo, boolean searchable) {
        Workflow.upsertMemo(memo);
        if (searchable) {
            Searchable.started(run);
        }
    }

    /** A refused rerun is neither recorded nor announced, so that the run which it was to go on from stays as it was. */
    private ApplicationFailure refuse(LoadInput input, LoadFailure failure) {
        if (input.start().reruns().isEmpty()) {
            message = RunStatus.LOADING;
            try {
                recordRefusal(input, failure);
            } catch (ActivityFailure e) {
                Workflow.getLogger(RunLoader.class)
                        .warn(
                                "the refusal of {} could not be recorded: {}",
                                input.start().id(),
                                WorkflowFailures.reason(e));
            }
        }
        return WorkflowFailures.of(failure.message(), failure.type());
    }

    private static void recordRefusal(LoadInput input, LoadFailure failure) {
        RunActivities.Refusal refusal = runActivities()
                .refuse(input.definition(), input.options(), input.start(), failure.type(), failure.message());
        RunRef run = refusal.status().ref().orElseThrow();
        publishIdentity(run, Map.of(RunRef.MEMO, run), refusal.searchable());
        if (refusal.searchable()) {
            Searchable.ended(refusal.status());
        }
        Notices.sendRefusal(refusal.status(), refusal.webhooks());
    }
}
