package dev.stoker.cli.runs;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.enums.v1.WorkflowIdReusePolicy;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowNotFoundException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.common.converter.RawValue;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs that a Temporal holds. */
public final class ServerRuns implements Runs {
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    private final TemporalConnection temporal;
    private final WorkflowClient client;
    private final Executions executions;
    private final StatusReader reader;
    private final RefusedReruns refusals;
    /** The runs whose rerun was asked for here. Whoever asked is shown a refusal, and not the run behind it. */
    private final Set<String> reran = ConcurrentHashMap.newKeySet();

    public ServerRuns(TemporalConnection temporal) {
        this.temporal = temporal;
        this.client = temporal.client();
        this.executions = new Executions(client);
        this.reader = new StatusReader(executions);
        this.refusals = new RefusedReruns(executions);
    }

    public static ServerRuns connect(TemporalServer server) {
        return new ServerRuns(server.connect(PATIENCE));
    }

    public static ServerRuns require(CliContext shell, String what) {
        return connect(TemporalServer.configured(shell.env())
                .orElseThrow(() -> Exit.usage(
                        what + " needs a Temporal server; set TEMPORAL_ADDRESS, or start one with stoker dev")));
    }

    public TemporalConnection temporal() {
        return temporal;
    }

    /** Returns the run's id. A given id may be that of a closed run; one that is made up is always new. */
    public String start(RunInput submission, @Nullable String given, String queue) {
        while (true) {
            String id = given != null ? given : newId(submission.pipeline().name());
            WorkflowOptions options = WorkflowOptions.newBuilder()
                    .setWorkflowId(id)
                    .setTaskQueue(queue)
                    .setWorkflowIdReusePolicy(
                            given == null
                                    ? WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE
                                    : WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE)
                    .setStaticSummary(submission.summary())
                    .setStaticDetails(submission.details())
                    .build();
            try {
                client.newUntypedWorkflowStub(PipelineWorkflow.TYPE, options)
                        .start(submission.text(), submission.options());
                return id;
            } catch (WorkflowExecutionAlreadyStarted e) {
                if (given != null) {
                    throw Exit.usage("a run with the id " + Texts.quote(id) + " is still open");
                }
            }
        }
    }

    private static String newId(String pipeline) {
        String name = pipeline.matches("[A-Za-z0-9][A-Za-z0-9_-]{0,48}") ? pipeline : Names.slug(pipeline, 49);
        return String.format(
                Locale.ROOT,
                "%s-%s-%04x",
                name,
                DateTimeFormatter.BASIC_ISO_DATE.format(LocalDate.now(ZoneOffset.UTC)),
                ThreadLocalRandom.current().nextInt(1 << 16));
    }

    /** Signals the run if it is open, and otherwise starts an execution that goes on from it. */
    public void rerun(String id, Rerun rerun, @Nullable String definition, RunOptions options, String queue) {
        reran.add(id);
        client.newUntypedWorkflowStub(
                        PipelineWorkflow.TYPE,
                        WorkflowOptions.newBuilder()
                                .setWorkflowId(id)
                                .setTaskQueue(queue)
                                .setStaticSummary("a rerun")
                                .build())
                .signalWithStart("rerun", new Object[] {rerun}, new Object[] {definition, options});
    }

    public String queueOf(String id) {
        DescribeWorkflowExecutionResponse latest = describe(id);
        return refusals.behind(latest.getWorkflowExecutionInfo())
                .orElse(latest)
                .getExecutionConfig()
                .getTaskQueue()
                .getName();
    }

    @Override
    public RunStatus status(String id) {
        return reran.contains(id) ? reader.read(describe(id)) : refusals.status(describe(id), reader);
    }

    @Override
    public boolean isOpen(String id) {
        return Executions.isOpen(describe(id).getWorkflowExecutionInfo());
    }

    private DescribeWorkflowExecutionResponse describe(String id) {
        return Optional.of(id)
                .filter(name -> !name.isEmpty())
                .flatMap(executions::describe)
                .filter(found ->
                        found.getWorkflowExecutionInfo().getType().getName().equals(PipelineWorkflow.TYPE))
                .orElseThrow(() -> Exit.usage("Temporal has no run " + Texts.quote(id) + "; see stoker list"));
    }

    /** Temporal lists open executions first and then the latest closed, so the first of an id is its newest. */
    @Override
    public Stream<Summary> list() {
        Set<String> seen = new HashSet<>();
        return executions
                .list("WorkflowType = '" + PipelineWorkflow.TYPE + "' AND ExecutionStatus != 'ContinuedAsNew'")
                .filter(info -> seen.add(info.getExecution().getWorkflowId()))
                .map(info -> refusals.behind(info)
                        .map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo)
                        .orElse(info))
                .map(info -> new Summary(
                        info.getExecution().getWorkflowId(),
                        Executions.memo(info, RunRef.MEMO, RunRef.class)
                                .map(RunRef::pipeline)
                                .orElse(""),
                        StatusReader.phase(info),
                        Executions.time(info.getStartTime()),
                        Executions.isOpen(info) ? null : Executions.time(info.getCloseTime())));
    }

    @Override
    public void steer(String id, String order, @Nullable Object argument) {
        WorkflowStub run = client.newUntypedWorkflowStub(id);
        try {
            switch (order) {
                case CANCEL -> run.cancel();
                case TERMINATE -> run.terminate("stoker cancel --force");
                default -> run.signal(order, Stream.ofNullable(argument).toArray());
            }
        } catch (WorkflowNotFoundException e) {
            if (!order.equals(CANCEL) && !order.equals(TERMINATE)) {
                throw Exit.usage(id + " has already ended");
            }
        }
    }

    @Override
    public CompletableFuture<?> closing(String id) {
        return client.newUntypedWorkflowStub(id).getResultAsync(RawValue.class);
    }

    @Override
    public Optional<String> stuck(String id) {
        return executions.describe(id).flatMap(reader::stuck);
    }

    @Override
    public void close() {
        temporal.close();
    }
}
