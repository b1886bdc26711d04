package dev.stoker.workflows;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.RunRef;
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
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gets a run's first state. It waits out passing trouble, and sees that a refusal is heard of. */
final class RunLoader {
    private static final Duration PATIENCE = Duration.ofHours(1);
    private static final int LONGEST_WAIT_SECONDS = 30;

    private String doing = RunStatus.LOADING;

    /** The run's message until it has loaded. */
    String doing() {
        return doing;
    }

    /** {@code reruns} are the signals that came with the start, and {@code cancel} completes when one is asked for. */
    RunState load(@Nullable RawValue definition, @Nullable RawValue options, List<Rerun> reruns, Promise<?> cancel) {
        RunActivities.Start start = start(reruns);
        long giveUpAt = Workflow.currentTimeMillis() + PATIENCE.toMillis();
        for (int seconds = 1; ; seconds = Math.min(seconds * 2, LONGEST_WAIT_SECONDS)) {
            String type;
            String message;
            try {
                RunState loaded = PipelineRun.local().load(definition, options, start);
                name(loaded.setup.run(), loaded.setup.searchable());
                return loaded;
            } catch (ActivityFailure e) {
                if (e.getCause() instanceof ApplicationFailure said) {
                    type = said.getType();
                    message = said.getOriginalMessage();
                } else {
                    type = Cause.Misconfigured.name();
                    message = "the run could not be loaded: " + Texts.reason(e);
                }
            }
            if (Workflow.getVersion("patient-loading", Workflow.DEFAULT_VERSION, 1) != 1) {
                throw PipelineRun.failure(message, type);
            } else if (!type.equals(RunActivities.UNAVAILABLE)) {
                throw refuse(definition, options, start, type, message);
            } else if (Workflow.currentTimeMillis() >= giveUpAt) {
                String tried = "the run could not be loaded within " + Durations.format(PATIENCE) + ": " + message;
                throw refuse(definition, options, start, type, tried);
            }
            doing = "it cannot be loaded yet, and is tried again: " + message;
            if (Workflow.await(Duration.ofSeconds(seconds), cancel::isCompleted)) {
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
        return new RunActivities.Start(info.getWorkflowId(), info.getRunId(), time, reruns);
    }

    private static void name(RunRef run, boolean searchable) {
        Workflow.upsertMemo(Map.of(RunRef.MEMO, run));
        if (searchable) {
            Searchable.started(run);
        }
    }

    /** A refused rerun leaves no mark, so that the run which it was to go on from stands as it was. */
    private ApplicationFailure refuse(
            @Nullable RawValue definition,
            @Nullable RawValue options,
            RunActivities.Start start,
            String type,
            String message) {
        if (start.reruns().isEmpty()) {
            doing = RunStatus.LOADING;
            try {
                RunActivities.Refusal refusal = PipelineRun.local().refuse(definition, options, start, type, message);
                name(refusal.status().ref().orElseThrow(), refusal.searchable());
                if (refusal.searchable()) {
                    Searchable.ended(refusal.status());
                }
                Notices.refused(refusal.status(), refusal.webhooks());
            } catch (ActivityFailure e) {
                Workflow.getLogger(RunLoader.class)
                        .warn("the refusal of {} could not be recorded: {}", start.id(), ActivityEffects.reason(e));
            }
        }
        return PipelineRun.failure(message, type);
    }
}
