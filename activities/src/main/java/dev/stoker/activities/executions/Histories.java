package dev.stoker.activities.executions;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.CacheBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineRun;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.AttemptSpec;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.history.v1.History;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import io.temporal.common.WorkflowExecutionHistory;
import io.temporal.common.converter.RawValue;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerFactory;
import io.temporal.worker.WorkerOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads runs from their histories, which needs no worker and works however a run closed. */
public final class Histories {
    /** What an execution was started with. */
    public record Input(@Nullable RawValue definition, RunOptions options) {
        public static Input of(Optional<io.temporal.api.common.v1.Payloads> arguments) {
            return new Input(
                    Payloads.converter().fromPayloads(0, arguments, RawValue.class, RawValue.class),
                    InputDecoder.options(
                            Payloads.converter().fromPayloads(1, arguments, RawValue.class, RawValue.class)));
        }

        public String text() {
            return InputDecoder.text(requireNonNull(definition), file(), new Problems());
        }

        public Loaded load(@Nullable String profile, @Nullable String on) {
            Problems problems = new Problems();
            String text = InputDecoder.text(requireNonNull(definition), file(), problems);
            return Loader.load(
                    new Request(file(), text, Sources.of(options.files(), options.large()), profile, on), problems);
        }

        private String file() {
            return requireNonNullElse(options.file(), "pipeline.yaml");
        }
    }

    /** An execution, and the state that it reached. */
    public record Past(String execution, RunState state) {}

    private static final Duration VISIBLE = Duration.ofSeconds(8);

    private final WorkflowClient client;
    private final Map<String, Input> inputs = CacheBuilder.newBuilder()
            .maximumSize(16)
            .expireAfterAccess(Duration.ofMinutes(10))
            .<String, Input>build()
            .asMap();

    public Histories(WorkflowClient client) {
        this.client = client;
    }

    /** The state that an execution had reached, if it got as far as loading. */
    public Optional<RunState> state(String id, String execution) {
        return replay(client, client.fetchHistory(id, execution));
    }

    /** Replays a history on the workflow's present code, and throws if the two disagree. */
    public static Optional<RunState> replay(WorkflowClient client, WorkflowExecutionHistory history) {
        if (history.getEvents().stream().noneMatch(HistoryEvent::hasWorkflowTaskCompletedEventAttributes)) {
            return history.getEvents()
                            .get(0)
                            .getWorkflowExecutionStartedEventAttributes()
                            .getContinuedExecutionRunId()
                            .isEmpty()
                    ? Optional.empty()
                    : carried(history);
        }
        PipelineRun run = new PipelineRun();
        WorkerFactory factory = WorkerFactory.newInstance(client);
        try {
            Worker worker = factory.newWorker(
                    "replay",
                    WorkerOptions.newBuilder()
                            .setDefaultDeadlockDetectionTimeout(60_000)
                            .build());
            worker.registerWorkflowImplementationFactory(PipelineWorkflow.class, () -> run);
            // The SDK does not expect the event of a termination, which no worker is ever sent.
            History seen = History.newBuilder()
                    .addAllEvents(history.getEvents().stream()
                            .filter(event -> !event.hasWorkflowExecutionTerminatedEventAttributes())
                            .toList())
                    .build();
            worker.replayWorkflowExecution(new WorkflowExecutionHistory(
                    seen, history.getWorkflowExecution().getWorkflowId()));
            return run.state();
        } catch (Exception e) {
            // Its message is a printed stack, of which the last cause tells most.
            String cause = String.valueOf(e.getMessage())
                    .lines()
                    .filter(line -> line.startsWith("Caused by: "))
                    .reduce((earlier, later) -> later)
                    .orElse(Texts.reason(e));
            throw new Refused(
                    "the run's history could not be replayed: " + Texts.cut(cause.replace("Caused by: ", ""), 400));
        } finally {
            factory.shutdownNow();
        }
    }

    private static Optional<RunState> carried(WorkflowExecutionHistory history) {
        io.temporal.api.common.v1.Payloads input = history.getEvents()
                .get(0)
                .getWorkflowExecutionStartedEventAttributes()
                .getInput();
        return Optional.ofNullable(
                Payloads.converter().fromPayloads(2, Optional.of(input), RunState.class, RunState.class));
    }

    /** The last execution of a closed run that got as far as loading. */
    public Optional<Past> last(String id) {
        String latest = new Executions(client)
                .describe(id)
                .orElseThrow()
                .getWorkflowExecutionInfo()
                .getExecution()
                .getRunId();
        return state(id, latest).map(state -> new Past(latest, state)).or(() -> before(id, latest));
    }

    /** The last execution of this id before {@code execution} that got as far as loading. */
    public Optional<Past> before(String id, String execution) {
        return others(id, execution).stream()
                .map(earlier -> state(id, earlier).map(state -> new Past(earlier, state)))
                .filter(Optional::isPresent)
                .findFirst()
                .flatMap(Function.identity());
    }

    /** Whether a {@code rerun} signal came before the execution's first task was done, which makes it a rerun. */
    public boolean isRerun(String id, String execution) {
        return client.streamHistory(id, execution)
                .takeWhile(event -> !event.hasWorkflowTaskCompletedEventAttributes())
                .anyMatch(event -> event.getWorkflowExecutionSignaledEventAttributes()
                        .getSignalName()
                        .equals("rerun"));
    }

    /** The id's executions but for this one, the newest first. */
    public List<String> others(String id, String execution) {
        String query = "WorkflowId = '" + id.replaceAll("['\\\\]", "\\\\$0") + "'";
        // Lists lag. Once this execution is in it, the earlier ones are too.
        Instant deadline = Instant.now().plus(VISIBLE);
        List<WorkflowExecutionInfo> all = new Executions(client).list(query).toList();
        while (all.stream().noneMatch(info -> info.getExecution().getRunId().equals(execution))) {
            if (Instant.now().isAfter(deadline)) {
                throw new Unavailable("Temporal does not list this run yet");
            }
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
            all = new Executions(client).list(query).toList();
        }
        return all.stream()
                .filter(info -> info.getType().getName().equals(PipelineWorkflow.TYPE)
                        && !info.getExecution().getRunId().equals(execution))
                .sorted(Comparator.comparing((WorkflowExecutionInfo info) -> Executions.time(info.getStartTime()))
                        .reversed())
                .map(info -> info.getExecution().getRunId())
                .toList();
    }

    public Input input(String id, String execution) {
        return inputs.computeIfAbsent(execution, absent -> {
            try {
                Optional<io.temporal.api.common.v1.Payloads> arguments = client.streamHistory(id, execution)
                        .findFirst()
                        .map(started -> started.getWorkflowExecutionStartedEventAttributes()
                                .getInput());
                return Input.of(arguments);
            } catch (StatusRuntimeException e) {
                throw e.getStatus().getCode() == Status.Code.NOT_FOUND
                        ? new Refused(
                                "Temporal no longer has the run's definition and files; give the file again with stoker rerun --file")
                        : e;
            }
        });
    }

    /** Files are read from the run's input, so that they are in its history once and not with every attempt. */
    public byte[] file(AttemptSpec spec, AttemptSpec.ShippedFile file) {
        return Sources.of(input(spec.ref().run().id(), spec.source()).options().files())
                .read(file.path(), Limits.SHIPPED_BYTES);
    }
}
