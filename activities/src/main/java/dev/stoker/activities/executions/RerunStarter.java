package dev.stoker.activities.executions;

import dev.stoker.activities.store.RunArchive;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.SavedState;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.RequestChecks;
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.Statuses;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowOptions;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Starts the rerun of a run that has closed, or that Temporal has dropped, for a client or inside an activity. A rerun
 * that cannot be made throws {@link RequestRefused}, {@link Refused}, {@link BadValue} or {@link InvalidDefinition}.
 */
public final class RerunStarter {
    private static final String STARTING_REQUEST_MEMO = "rerunRequest";

    /**
     * What a rerun changes. The runner and the namespace of {@code options} must be null, or those of the run.
     *
     * @param definition null to keep the run's
     */
    public record Changes(@Nullable String definition, RunOptions options) {
        public static final Changes NONE = new Changes(null, RunOptions.NONE);
    }

    private final WorkflowClient client;
    private final Executions executions;
    private final Store store;
    private final ClosedRuns closedRuns;
    private final Clock clock;

    public RerunStarter(WorkflowClient client, Store store, Clock clock) {
        this.client = client;
        this.executions = new Executions(client);
        this.store = store;
        this.closedRuns = new ClosedRuns(client, store);
        this.clock = clock;
    }

    /**
     * Finds the run, checks the rerun and starts it. A run that is open gets the rerun as a signal, without the changes.
     * A second call with the same request id runs nothing again, so an activity may repeat it.
     *
     * @param usualQueue for a run whose own queue is not known
     */
    public void rerun(String id, Rerun rerun, RequestId requestId, Changes changes, String usualQueue) {
        Optional<DescribeWorkflowExecutionResponse> open =
                describe(id).filter(run -> Executions.isOpen(run.getWorkflowExecutionInfo()));
        if (open.isPresent()) {
            signalWithStart(
                    id,
                    rerun,
                    requestId,
                    changes,
                    open.get().getExecutionConfig().getTaskQueue().getName());
            return;
        }
        ClosedRun closed = find(id);
        RunState last = closed.state();
        if (last != null && last.hasApplied(requestId.requestId())) {
            return;
        }
        if (closed.needsHost()) {
            throw lacksHost(id);
        }
        String text = changes.definition();
        RunOptions options = changes.options();
        boolean takesDeployed = text != null && options.version() != null;
        String profile = takesDeployed || options.profile() != null ? options.profile() : closed.profile();
        Loaded corrected = text == null
                ? null
                : new WorkflowInput(Payloads.raw(text), options)
                        .load(profile, closed.run().on());
        check(closed, rerun, corrected, profile, options.params(), takesDeployed);
        start(closed, rerun, requestId, changes, closed.sharedQueueOr(usualQueue));
    }

    public static RequestRefused lacksHost(String id) {
        return conflict("the steps of " + id + " ran inside a stoker command, so rerun it with stoker rerun");
    }

    /** The run with this id, which must not be open. */
    public ClosedRun find(String id) {
        boolean isKnown = describe(id).isPresent();
        Optional<HistoryReplay.Replayed> last = isKnown ? new HistoryReplay(client).last(id) : Optional.empty();
        if (last.isPresent()) {
            String execution = last.get().execution();
            String queue = executions
                    .describe(WorkflowExecution.newBuilder()
                            .setWorkflowId(id)
                            .setRunId(execution)
                            .build())
                    .getExecutionConfig()
                    .getTaskQueue()
                    .getName();
            return new ClosedRun(
                    last.get().state().setup.run(), execution, queue, last.get().state());
        }
        RunStatus status = new SavedRuns(store).fetch(id).orElse(null);
        if (status == null && !isKnown) {
            throw new RequestRefused(
                    RequestRefused.Reason.NOT_FOUND,
                    "Temporal has no run " + Texts.quote(id) + ", nor has the store " + store + "; see stoker list");
        }
        if (status == null || status.refused() != null) {
            throw conflict(id + " was refused before it started, so there is nothing to rerun");
        }
        return saved(status);
    }

    /** Empty if there is nothing to go on from: the run was refused, or its state is lost. */
    public Optional<ClosedRun> findResumable(String id) {
        try {
            return Optional.of(find(id));
        } catch (RequestRefused e) {
            return Optional.empty();
        }
    }

    private ClosedRun saved(RunStatus status) {
        if (!status.phase().ended()) {
            throw conflict(status.id()
                    + " was started with no Temporal server and has not closed, so this server cannot rerun it");
        }
        RunRef run = status.ref().orElseThrow();
        if (store.servedNamespace().isPresent()) {
            // A worker does not serve a run's state, so the checks are left to it.
            return new ClosedRun(run, ClosedRuns.LAST_SAVED, null, null);
        }
        SavedState saved =
                new RunArchive(store).state(status).orElseThrow(() -> conflict(ClosedRuns.lostState(status.id())));
        return new ClosedRun(run, saved.execution(), saved.queue(), saved.state());
    }

    private Optional<DescribeWorkflowExecutionResponse> describe(String id) {
        // Temporal would refuse an empty id as an invalid argument.
        Optional<DescribeWorkflowExecutionResponse> found = id.isEmpty() ? Optional.empty() : executions.describe(id);
        return found.filter(
                run -> run.getWorkflowExecutionInfo().getType().getName().equals(PipelineWorkflow.TYPE));
    }

    /** Throws whatever the worker would refuse the rerun for, so that a refused rerun leaves no execution behind. It uses up the run's state. */
    public void check(
            ClosedRun closed,
            Rerun rerun,
            @Nullable Loaded corrected,
            @Nullable String profile,
            Map<String, Object> changedParams,
            boolean takesDeployed) {
        RunState last = closed.state();
        if (last == null) {
            return;
        }
        RunStatus before = Statuses.of(last);
        if (rerun.step() == null && corrected == null && before.phase() == Phase.Succeeded) {
            RequestChecks.rerun(before, rerun);
        }
        Setup old = last.setup;
        Loaded loaded = corrected != null
                ? corrected
                : closedRuns.input(old).load(profile, old.run().on());
        Map<String, Object> given = closedRuns.given(old, loaded.definition(), changedParams, takesDeployed);
        Map<String, Object> params = loaded.params(given, old.facts());
        // Resumption knows a corrected definition by a source that differs from the old one.
        String source = corrected == null ? old.source() : loaded.request().file();
        Setup setup = new Setup(
                old.run(),
                loaded.definition(),
                profile,
                given,
                params,
                old.time(),
                source,
                old.workspace(),
                null,
                false,
                old.origin());
        Resumption.of(last, setup, List.of(rerun), loaded.contents(), true, clock.instant());
    }

    /** Starts an execution that goes on from the run. Returns it, or the one that another rerun started first and that got the signal. */
    public WorkflowExecution start(ClosedRun closed, Rerun rerun, RequestId requestId, Changes changes, String queue) {
        Changes fromClosed = new Changes(changes.definition(), changes.options().resumingFrom(closed.execution()));
        return signalWithStart(closed.run().id(), rerun, requestId, fromClosed, queue);
    }

    /** Signals the run if it is open, and otherwise starts an execution that goes on from it, with no checks. */
    public WorkflowExecution signalWithStart(
            String id, Rerun rerun, RequestId requestId, Changes changes, String queue) {
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId(id)
                .setTaskQueue(queue)
                .setStaticSummary("a rerun")
                .setMemo(Map.of(STARTING_REQUEST_MEMO, requestId.requestId()))
                .build();
        Object[] signalArguments = {rerun, requestId};
        Object[] startArguments = {changes.definition(), changes.options()};
        return client.newUntypedWorkflowStub(PipelineWorkflow.TYPE, options)
                .signalWithStart(PipelineWorkflow.RERUN, signalArguments, startArguments);
    }

    /** Whether this request started the execution, which Temporal's SDK does not say. */
    public boolean wasStartedBy(WorkflowExecution execution, RequestId requestId) {
        WorkflowExecutionInfo info = executions.describe(execution).getWorkflowExecutionInfo();
        return Executions.memo(info, STARTING_REQUEST_MEMO, String.class).equals(Optional.of(requestId.requestId()));
    }

    private static RequestRefused conflict(String message) {
        return new RequestRefused(RequestRefused.Reason.CONFLICT, message);
    }
}
