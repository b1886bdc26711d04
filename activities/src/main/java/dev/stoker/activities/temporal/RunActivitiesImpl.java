package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.ClosedRuns;
import dev.stoker.activities.executions.InputDecoder;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.IndexWriter;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.SavedState;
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
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Trace;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.activity.Activity;
import io.temporal.activity.ActivityInfo;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ApplicationFailure;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Makes a run's first state from its input, and for a rerun from the execution before it. */
public final class RunActivitiesImpl implements RunActivities {
    private static final Set<Status.Code> TRANSIENT = Set.of(
            Status.Code.UNAVAILABLE,
            Status.Code.DEADLINE_EXCEEDED,
            Status.Code.RESOURCE_EXHAUSTED,
            Status.Code.ABORTED,
            Status.Code.CANCELLED,
            Status.Code.INTERNAL);

    private final Runners runners;
    private final ClosedRuns closedRuns;
    private final SavedRuns saved;
    private final ShippedFiles files;
    private final IndexWriter index;
    private final ArtifactHolds artifacts;
    private final Supplier<String> installation;
    private final Telemetry telemetry;
    private final RunOrigins origins;
    private final boolean searchable;

    public RunActivitiesImpl(
            TemporalConnection temporal,
            Runners runners,
            Store store,
            Telemetry telemetry,
            RunOrigins origins,
            boolean searchable) {
        this.origins = origins;
        this.telemetry = telemetry;
        this.searchable = searchable;
        this.runners = runners;
        this.closedRuns = new ClosedRuns(temporal.client(), store);
        this.installation = temporal::installation;
        this.artifacts = new ArtifactHolds(new ArtifactStore(store));
        this.saved = new SavedRuns(store);
        this.files = new ShippedFiles(store);
        this.index = new IndexWriter(store);
    }

    @Override
    public RunState load(@Nullable RawValue definition, @Nullable RawValue options, Start start) {
        try {
            index.expect(start.id());
            RawValue given = Payloads.bytes(definition).isPresent() ? definition : null;
            RunState state = initialState(given, InputDecoder.options(options), start);
            if (Payloads.size(state) > Payloads.LIMIT) {
                throw new Refused(
                        "with its defaults written out and compressed, the pipeline passes the limit of 1.9 MB that Temporal can hold");
            }
            if (state.setup.definition().makesArtifacts()) {
                artifacts.claim(new ArtifactHolds.Claim(state.setup.run(), installation.get()));
            }
            telemetry.expect(state.setup.run().pipeline());
            return state;
        } catch (InvalidDefinition | Refused | BadValue e) {
            throw ApplicationFailure.newNonRetryableFailure(String.valueOf(e.getMessage()), PipelineWorkflow.INVALID);
        } catch (Unavailable e) {
            throw unavailable(e.getMessage());
        } catch (StatusRuntimeException e) {
            Status.Code code = e.getStatus().getCode();
            if (code == Status.Code.NOT_FOUND) {
                throw ApplicationFailure.newNonRetryableFailure(
                        "Temporal no longer has the execution that the rerun was to go on from",
                        PipelineWorkflow.INVALID);
            }
            throw TRANSIENT.contains(code) ? unavailable("Temporal: " + Texts.reason(e)) : e;
        }
    }

    /** The workflow does the retrying, so that it can show why it waits and can be cancelled meanwhile. */
    private static ApplicationFailure unavailable(String reason) {
        return ApplicationFailure.newNonRetryableFailure(reason, UNAVAILABLE);
    }

    private RunState initialState(@Nullable RawValue definition, RunOptions options, Start start) {
        Optional<RunState> last = stateToResume(options, start);
        if (last.isPresent()) {
            return resumed(last.get(), definition, options, start);
        } else if (definition == null) {
            throw new Refused(
                    start.reruns().isEmpty()
                            ? "the first argument must be the pipeline: YAML bytes, a JSON string that holds YAML, or a JSON object"
                            : "there is no earlier run with the id " + Texts.quote(start.id()) + " to rerun");
        }
        String on = requireNonNullElse(options.on(), RunOptions.KUBERNETES);
        Loaded loaded = new WorkflowInput(definition, options).load(options.profile(), on);
        Runner runner = runner(on);
        RunRef run = new RunRef(
                start.id(),
                Texts.hash(start.execution(), 12),
                loaded.definition().pipeline().name(),
                runner.name(),
                runner.namespace(options.namespace()));
        Trace trace = telemetry.trace(options.traceparent(), start.execution());
        RunOrigins.Placed placed = origins.ofNewRun(loaded.definition(), run, options, start);
        RunState state = new RunState(
                setup(loaded, run, options.params(), placed.time(), start.execution(), trace, placed.origin()));
        if (placed.warning() != null) {
            state.warn(placed.warning());
        }
        return state;
    }

    /** Empty unless this execution is a rerun, and an earlier one got as far as loading. */
    private Optional<RunState> stateToResume(RunOptions options, Start start) {
        if (start.reruns().isEmpty()) {
            return Optional.empty();
        }
        return closedRuns.toResume(start.id(), options.resumeFrom(), start.execution());
    }

    private RunState resumed(RunState last, @Nullable RawValue definition, RunOptions options, Start start) {
        Setup previous = last.setup;
        RunRef run = previous.run();
        boolean changesRunner = options.on() != null && !options.on().equals(run.on());
        boolean changesNamespace = options.namespace() != null
                && run.namespace() != null
                && !options.namespace().equals(run.namespace());
        if (changesRunner || changesNamespace) {
            throw new Refused(
                    "a rerun stays on the runner and in the namespace of its run; start a new run to change those");
        }
        Runner runner = runner(run.on());
        // The run may come from a store that other workers share, so this worker must allow its namespace.
        var unused = runner.namespace(run.namespace());
        WorkflowInput input = definition != null ? new WorkflowInput(definition, options) : closedRuns.input(previous);
        boolean takesDeployed = definition != null && options.version() != null;
        String profile = takesDeployed || options.profile() != null ? options.profile() : previous.profile();
        Loaded loaded = input.load(profile, run.on());
        Map<String, Object> given = closedRuns.given(previous, loaded.definition(), options.params(), takesDeployed);
        String source = definition != null ? start.execution() : previous.source();
        Trace trace = telemetry.trace(options.traceparent(), start.execution());
        Origin origin = origins.ofRerun(
                previous,
                loaded.definition(),
                profile,
                definition == null ? null : options,
                start.reruns().stream().anyMatch(Rerun::all));
        Setup setup = setup(loaded, run, given, previous.time(), source, trace, origin);
        boolean hasWorkspace = previous.definition().workspace().isPresent() && runner.hasWorkspace(run);
        RunState state = Resumption.of(last, setup, start.reruns(), loaded.contents(), hasWorkspace, Instant.now());
        if (origin.trial()) {
            state.warn(RunOrigins.trialWarning(run));
        }
        return state;
    }

    /** A missing runner has its own failure type, because the worker is at fault and not the definition. */
    private Runner runner(String name) {
        try {
            return runners.named(name);
        } catch (Refused e) {
            throw ApplicationFailure.newNonRetryableFailure(e.getMessage(), "NoRunner");
        }
    }

    private Setup setup(
            Loaded loaded,
            RunRef run,
            Map<String, Object> given,
            Instant time,
            String source,
            @Nullable Trace trace,
            Origin origin) {
        Definition definition = loaded.definition();
        files.keep(loaded);
        String workspace =
                definition.workspace().isPresent() ? runners.named(run.on()).workspacePath(run) : "";
        Map<String, Object> present = new LinkedHashMap<>(given);
        present.values().removeIf(Objects::isNull);
        ZoneId zone = requireNonNullElse(origin.zone(), definition.pipeline().zone());
        RunFacts facts = new RunFacts(run.id(), run.pipeline(), time, zone, run.on(), workspace)
                .withEvents(definition, origin.events());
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
                searchable,
                origin);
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
            // The store may be why the run was refused, and the webhooks must still be called.
            LoggerFactory.getLogger(RunActivitiesImpl.class)
                    .warn("cannot save the refusal of {} in the store: {}", start.id(), Texts.reason(e));
        }
        return new Refusal(status, webhooks, searchable);
    }

    /** Temporal tries again after {@link Unavailable}. */
    @Override
    public void record(RunStatus status, RunState state) {
        ActivityInfo activity = Activity.getExecutionContext().getInfo();
        if (activity.getAttempt() == 1) {
            telemetry.runEnded(status, state.setup.trace());
        }
        try {
            try {
                saved.publish(status);
            } finally {
                // While a remote is down, each file is still written here and uploaded in the background.
                closedRuns.save(new SavedState(activity.getWorkflowRunId(), activity.getActivityTaskQueue(), state));
            }
        } catch (IOException | Refused e) {
            throw ApplicationFailure.newNonRetryableFailure(Texts.reason(e), "Store");
        }
    }
}
