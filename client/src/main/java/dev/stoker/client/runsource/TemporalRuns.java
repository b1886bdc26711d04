package dev.stoker.client.runsource;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.RerunStarter;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.store.IndexedRun;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.RunSummary;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.StoreLocator;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.RunLabel;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.enums.v1.WorkflowIdReusePolicy;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowNotFoundException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.common.converter.RawValue;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs that a Temporal holds. Its requests carry one caller's name. */
public final class TemporalRuns implements RunSource {

    private static final Duration UPDATE_TIMEOUT = Duration.ofSeconds(10);

    private final TemporalConnection temporal;
    private final WorkflowClient client;
    private final Executions executions;
    private final OpenRunReader openRuns;
    private final ClosedRunReader closedRuns;
    private final RefusedReruns refusedReruns;
    private final StoreLocator stores;
    private final Clock clock;

    public TemporalRuns(TemporalConnection temporal, Caller caller, Backend backend) {
        this.temporal = temporal;
        this.client = TemporalAccess.clientFor(caller, temporal);
        this.executions = new Executions(client);
        this.openRuns = new OpenRunReader(executions, backend.clock());
        this.closedRuns = new ClosedRunReader(executions, backend.stores());
        this.refusedReruns = new RefusedReruns(executions);
        this.stores = backend.stores();
        this.clock = backend.clock();
    }

    /** Whether the queue was made for a worker inside one process, so that no other worker takes its tasks. */
    public static boolean isPrivateQueue(String queue) {
        return queue.startsWith(WorkerLiveness.PRIVATE_QUEUE);
    }

    public TemporalConnection temporal() {
        return temporal;
    }

    /** Returns the run's id. A given id may be that of a closed run, whereas a generated one is always new. */
    public String start(RunInput input, @Nullable String givenId, String queue) {
        WorkflowIdReusePolicy reuse = givenId == null
                ? WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE
                : WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE;
        while (true) {
            String id = givenId != null ? givenId : newId(input.pipeline().name());
            WorkflowOptions options = WorkflowOptions.newBuilder()
                    .setWorkflowId(id)
                    .setTaskQueue(queue)
                    .setWorkflowIdReusePolicy(reuse)
                    .setStaticSummary(input.summary())
                    .setStaticDetails(input.details())
                    .build();
            try {
                client.newUntypedWorkflowStub(PipelineWorkflow.TYPE, options).start(input.text(), input.options());
                return id;
            } catch (WorkflowExecutionAlreadyStarted e) {
                if (givenId != null) {
                    throw FolderRuns.stillOpen(id);
                }
            }
        }
    }

    private String newId(String pipeline) {
        String name = pipeline.matches("[A-Za-z0-9][A-Za-z0-9_-]{0,48}") ? pipeline : Names.slug(pipeline, 49);
        String day = DateTimeFormatter.BASIC_ISO_DATE.format(LocalDate.ofInstant(clock.instant(), ZoneOffset.UTC));
        return String.format(
                Locale.ROOT,
                "%s-%s-%04x",
                name,
                day,
                ThreadLocalRandom.current().nextInt(1 << 16));
    }

    public RerunStarter rerunStarter() {
        return new RerunStarter(client, stores.configured(), clock);
    }

    /** See {@link RunUpdates#tryApply}. */
    public boolean tryUpdate(String id, RunControl control, Object request, RequestId requestId) {
        return new RunUpdates(executions, UPDATE_TIMEOUT).tryApply(id, control, request, requestId);
    }

    public String queueOf(String id) {
        DescribeWorkflowExecutionResponse latest = describe(id);
        DescribeWorkflowExecutionResponse run =
                refusedReruns.behind(latest.getWorkflowExecutionInfo()).orElse(latest);
        return run.getExecutionConfig().getTaskQueue().getName();
    }

    /** If the id's latest execution is a refused rerun, this is the run behind it, with the refusal as a warning. */
    @Override
    public RunStatus status(String id) {
        DescribeWorkflowExecutionResponse latest = describe(id);
        RunStatus own = read(latest).status();
        if (!refusedReruns.isRefusedRerun(latest.getWorkflowExecutionInfo())) {
            return own;
        }
        String refusal = Texts.cut(String.valueOf(own.message()), 1_000);
        return refusedReruns
                .behind(latest.getWorkflowExecutionInfo())
                .map(behind -> read(behind).status())
                .or(() -> savedOrWarn(id))
                .map(run -> run.withWarning("a later rerun did not start, and changed nothing: " + refusal))
                .orElse(own);
    }

    /** The same, but a run that Temporal has dropped is read from the store. */
    public RunStatus statusOrSaved(String id) {
        try {
            return status(id);
        } catch (NotFoundException dropped) {
            return new SavedRuns(stores.configured()).fetch(id).orElseThrow(() -> dropped);
        }
    }

    /** Reads the id's latest execution, even if that is a refused rerun. */
    public StatusReading readLatest(String id) {
        return read(describe(id));
    }

    private StatusReading read(DescribeWorkflowExecutionResponse described) {
        WorkflowExecutionInfo info = described.getWorkflowExecutionInfo();
        return Executions.isOpen(info) ? openRuns.read(described) : new StatusReading(closedRuns.read(info), false);
    }

    @Override
    public boolean isOpen(String id) {
        return Executions.isOpen(describe(id).getWorkflowExecutionInfo());
    }

    private DescribeWorkflowExecutionResponse describe(String id) {
        // Temporal would refuse an empty id as an invalid argument.
        Optional<DescribeWorkflowExecutionResponse> found = id.isEmpty() ? Optional.empty() : executions.describe(id);
        return found.filter(run ->
                        run.getWorkflowExecutionInfo().getType().getName().equals(PipelineWorkflow.TYPE))
                .orElseThrow(
                        () -> new NotFoundException("Temporal has no run " + Texts.quote(id) + "; see stoker list"));
    }

    /** Temporal lists open executions first and then the latest closed, so the first of an id is its newest. */
    public Stream<RunSummary> list() {
        Set<String> listedIds = new HashSet<>();
        return executions
                .list("WorkflowType = '" + PipelineWorkflow.TYPE + "' AND ExecutionStatus != 'ContinuedAsNew'")
                .filter(info -> listedIds.add(info.getExecution().getWorkflowId()))
                .map(info -> refusedReruns
                        .behind(info)
                        .map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo)
                        .orElse(info))
                .map(this::summary);
    }

    private RunSummary summary(WorkflowExecutionInfo info) {
        String id = info.getExecution().getWorkflowId();
        Optional<RunRef> run = Executions.memo(info, RunRef.MEMO, RunRef.class);
        Instant endedAt = Executions.isOpen(info) ? null : Executions.time(info.getCloseTime());
        RunSummary summary = new RunSummary(
                id,
                run.map(RunRef::pipeline).orElse(""),
                ClosedRunReader.phase(info),
                Executions.time(info.getStartTime()),
                endedAt);
        if (refusedReruns.isRefusedRerun(info)) {
            return droppedRun(id).orElse(summary);
        }
        return summary.labelled(
                Executions.memo(info, RunLabel.MEMO, RunLabel.class).orElse(null));
    }

    /** The run behind a refused rerun, if only the store has it. */
    private Optional<RunSummary> droppedRun(String id) {
        return savedOrWarn(id).flatMap(IndexedRun::of).map(RunSummary::of);
    }

    /** For answers that Temporal can give alone, if less well. */
    private Optional<RunStatus> savedOrWarn(String id) {
        try {
            return new SavedRuns(stores.configured()).fetch(id);
        } catch (Refused | Unavailable | BadValue e) {
            stores.notice("The store may have an earlier run of " + id + ", and cannot be read: " + Texts.reason(e));
            return Optional.empty();
        }
    }

    @Override
    public void send(String id, RunControl control, Object... arguments) {
        WorkflowStub run = client.newUntypedWorkflowStub(id);
        try {
            switch (control) {
                case CANCEL -> run.cancel();
                case TERMINATE -> run.terminate("stoker cancel --force");
                case PAUSE, RESUME, APPROVE, RERUN -> run.signal(control.wireName(), arguments);
            }
        } catch (WorkflowNotFoundException e) {
            // A caller who wanted the run stopped has what they asked for.
            if (control != RunControl.CANCEL && control != RunControl.TERMINATE) {
                throw new ConflictException(id + " has already ended");
            }
        }
    }

    @Override
    public CompletableFuture<?> closing(String id) {
        return client.newUntypedWorkflowStub(id).getResultAsync(RawValue.class);
    }

    @Override
    public Optional<String> stuck(String id) {
        return executions
                .describe(id)
                .filter(run -> Executions.isOpen(run.getWorkflowExecutionInfo()))
                .flatMap(openRuns::stuck);
    }
}
