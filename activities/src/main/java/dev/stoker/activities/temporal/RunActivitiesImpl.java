package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Histories;
import dev.stoker.activities.executions.InputDecoder;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Notify;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.RunActivities;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Trace;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.activity.Activity;
import io.temporal.client.WorkflowClient;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ApplicationFailure;
import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Makes a run's first state from its input, and for a rerun from the execution before it. */
public final class RunActivitiesImpl implements RunActivities {
    private static final Set<Status.Code> PASSING = Set.of(
            Status.Code.UNAVAILABLE,
            Status.Code.DEADLINE_EXCEEDED,
            Status.Code.RESOURCE_EXHAUSTED,
            Status.Code.ABORTED,
            Status.Code.CANCELLED,
            Status.Code.INTERNAL);

    private final Runners runners;
    private final Histories histories;
    private final SavedRuns saved;
    private final ShippedFiles files;
    private final Telemetry telemetry;
    private final boolean searchable;

    public RunActivitiesImpl(
            WorkflowClient client, Runners runners, Store store, Telemetry telemetry, boolean searchable) {
        this.telemetry = telemetry;
        this.searchable = searchable;
        this.runners = runners;
        this.histories = new Histories(client);
        this.saved = new SavedRuns(store);
        this.files = new ShippedFiles(store);
    }

    @Override
    public RunState load(@Nullable RawValue definition, @Nullable RawValue options, Start start) {
        try {
            RunState state = state(
                    Payloads.bytes(definition).isPresent() ? definition : null, InputDecoder.options(options), start);
            if (Payloads.size(state) > Payloads.LIMIT) {
                throw new Refused(
                        "with its defaults written out and compressed, the pipeline passes the limit of 1.9 MB that Temporal can hold");
            }
            return state;
        } catch (InvalidDefinition | Refused | BadValue e) {
            throw ApplicationFailure.newNonRetryableFailure(String.valueOf(e.getMessage()), PipelineWorkflow.INVALID);
        } catch (Unavailable e) {
            throw unavailable(e.getMessage());
        } catch (StatusRuntimeException e) {
            throw e.getStatus().getCode() == Status.Code.NOT_FOUND
                    ? ApplicationFailure.newNonRetryableFailure(
                            "Temporal no longer has the execution that the rerun was to go on from",
                            PipelineWorkflow.INVALID)
                    : PASSING.contains(e.getStatus().getCode()) ? unavailable("Temporal: " + Texts.reason(e)) : e;
        }
    }

    /** The workflow tries again itself, so that it can say why it waits, and can be cancelled meanwhile. */
    private static ApplicationFailure unavailable(String why) {
        return ApplicationFailure.newNonRetryableFailure(why, UNAVAILABLE);
    }

    private RunState state(@Nullable RawValue definition, RunOptions options, Start start) {
        String from = options.resumeFrom();
        RunState last = start.reruns().isEmpty()
                ? null
                : (from == null
                                ? histories
                                        .before(start.id(), start.execution())
                                        .map(Histories.Past::state)
                                : histories.state(start.id(), from))
                        .orElse(null);
        if (last != null) {
            return resumed(last, definition, options, start);
        } else if (definition == null) {
            throw new Refused(
                    start.reruns().isEmpty()
                            ? "the first argument must be the pipeline: YAML bytes, a JSON string that holds YAML, or a JSON object"
                            : "there is no earlier run with the id " + Texts.quote(start.id()) + " to rerun");
        }
        String on = requireNonNullElse(options.on(), RunOptions.KUBERNETES);
        Loaded loaded = new Histories.Input(definition, options).load(options.profile(), on);
        Runner runner = runner(on);
        RunRef run = new RunRef(
                start.id(),
                Texts.hash(start.execution(), 12),
                loaded.definition().pipeline().name(),
                runner.name(),
                runner.namespace(options.namespace()));
        return new RunState(setup(
                loaded,
                run,
                options.params(),
                start.time(),
                start.execution(),
                telemetry.trace(options.traceparent(), start.execution())));
    }

    private RunState resumed(RunState last, @Nullable RawValue definition, RunOptions options, Start start) {
        Setup old = last.setup;
        RunRef run = old.run();
        if (!run.on().equals(requireNonNullElse(options.on(), run.on()))
                || (options.namespace() != null
                        && run.namespace() != null
                        && !options.namespace().equals(run.namespace()))) {
            throw new Refused(
                    "a rerun stays on the runner and in the namespace of its run; start a new run to change those");
        }
        Runner runner = runner(run.on());
        Histories.Input input = definition != null
                ? new Histories.Input(definition, options)
                : histories.input(start.id(), old.source());
        Loaded loaded = input.load(options.profile() != null ? options.profile() : old.profile(), run.on());
        Map<String, Object> given = old.givenWith(loaded.definition(), options.params());
        Setup setup = setup(
                loaded,
                run,
                given,
                old.time(),
                definition != null ? start.execution() : old.source(),
                telemetry.trace(options.traceparent(), start.execution()));
        boolean hasWorkspace = old.definition().workspace().isPresent() && runner.hasWorkspace(run);
        return Resumption.of(last, setup, start.reruns(), loaded.contents(), hasWorkspace, Instant.now());
    }

    /** The lack of a runner is the worker's fault, and not the definition's. */
    private Runner runner(String name) {
        try {
            return runners.named(name);
        } catch (Refused e) {
            throw ApplicationFailure.newNonRetryableFailure(e.getMessage(), "NoRunner");
        }
    }

    private Setup setup(
            Loaded loaded, RunRef run, Map<String, Object> given, Instant time, String source, @Nullable Trace trace) {
        Definition definition = loaded.definition();
        files.keep(loaded);
        String workspace =
                definition.workspace().isPresent() ? runners.named(run.on()).workspacePath(run) : "";
        Map<String, Object> present = new LinkedHashMap<>(given);
        present.values().removeIf(Objects::isNull);
        RunFacts facts = new RunFacts(
                run.id(), run.pipeline(), time, definition.pipeline().zone(), run.on(), workspace);
        return new Setup(
                run,
                definition,
                loaded.request().profile(),
                present,
                loaded.params(present, facts),
                time,
                source,
                workspace,
                trace,
                searchable);
    }

    @Override
    public Refusal refuse(
            @Nullable RawValue definition, @Nullable RawValue options, Start start, String type, String message) {
        RefusedRunOutline outline = RefusedRunOutline.of(definition, options);
        String on = Texts.cut(requireNonNullElse(outline.options().on(), RunOptions.KUBERNETES), 100);
        String namespace = null;
        List<Notify> webhooks = outline.webhooks();
        try {
            namespace = runners.named(on).namespace(outline.options().namespace());
        } catch (Refused e) {
            // A webhook's address is in a Secret, and there is no place whose Secrets this run may read.
            webhooks = List.of();
        }
        RunStatus status = RunStatus.ofRefused(
                new RunRef(start.id(), Texts.hash(start.execution(), 12), outline.name(), on, namespace),
                type,
                message,
                Instant.now());
        telemetry.runEnded(status, null);
        try {
            saved.publish(status);
        } catch (IOException | Refused | Unavailable e) {
            // The store may be why the run was refused, and the webhooks must hear of that.
            LoggerFactory.getLogger(RunActivitiesImpl.class)
                    .warn("cannot save the refusal of {} in the store: {}", start.id(), Texts.reason(e));
        }
        return new Refusal(status, webhooks, searchable);
    }

    /** Temporal tries again after {@link Unavailable}. */
    @Override
    public void record(RunStatus status, @Nullable Trace trace) {
        if (Activity.getExecutionContext().getInfo().getAttempt() == 1) {
            telemetry.runEnded(status, trace);
        }
        try {
            saved.publish(status);
        } catch (IOException | Refused e) {
            throw ApplicationFailure.newNonRetryableFailure(Texts.reason(e), "Store");
        }
    }
}
