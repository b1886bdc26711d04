package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Definition;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.RunActivities;
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.Statuses;
import dev.stoker.workflows.state.Rerun;
import dev.stoker.workflows.state.RunOptions;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.RunState;
import dev.stoker.workflows.state.RunStatus;
import dev.stoker.workflows.state.Setup;
import dev.stoker.workflows.state.Trace;
import io.temporal.client.WorkflowClient;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ApplicationFailure;
import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes a run's first state from its input, and for a rerun from the execution before it. */
public final class RunLoading implements RunActivities {

    private final Runners runners;
    private final Histories histories;
    private final SavedRuns saved;
    private final ShippedFiles files;
    private final Telemetry telemetry;
    private final boolean searchable;

    public RunLoading(WorkflowClient client, Runners runners, Store store, Telemetry telemetry, boolean searchable) {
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
            RunState state =
                    state(Payloads.bytes(definition).isPresent() ? definition : null, Inputs.options(options), start);
            if (Payloads.size(state) > Payloads.LIMIT) {
                throw new Refused(
                        "with its defaults written out and compressed, the pipeline passes the limit of 1.9 MB that Temporal can hold");
            }
            return state;
        } catch (InvalidDefinition | Refused | BadValue e) {
            throw ApplicationFailure.newNonRetryableFailure(String.valueOf(e.getMessage()), PipelineWorkflow.INVALID);
        }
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
    public void record(RunStatus status, @Nullable Trace trace) {
        telemetry.runEnded(status, trace);
        try {
            saved.publish(status);
        } catch (IOException e) {
            throw ApplicationFailure.newNonRetryableFailure(Texts.reason(e), "Store");
        }
    }
}
