package dev.stoker.client.pipelines;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.OpenBackfill;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.workflows.backfill.BackfillOrder;
import dev.stoker.workflows.backfill.BackfillProgress;
import dev.stoker.workflows.backfill.BackfillWorkflow;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** Starts, watches and cancels backfills. They are durable, and a request needs no worker to be up. */
public final class Backfills {
    private final Backend backend;
    private final Caller caller;

    public Backfills(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** Queues a backfill behind the pipeline's others. It does not wait for any run to start. */
    public BackfillResult start(BackfillRequest request) {
        return ClientErrors.call(() -> {
            if (request.maxActive() < 1 || request.maxActive() > BackfillOrder.MAX_ACTIVE) {
                throw new InvalidRequestException("--max-active takes 1 to " + BackfillOrder.MAX_ACTIVE + " runs");
            }
            String name = request.pipeline();
            PipelineSchedules schedules = new PipelineSchedules(temporal());
            DeployedDefinition deployed = schedules.definition(name);
            Pipeline pipeline = deployed.load(deployed.options().profile(), null)
                    .definition()
                    .pipeline();
            StoredSchedule schedule = schedules.require(name);
            BackfillPlan whole = BackfillPlan.of(request, pipeline, backend);
            Instant now = backend.clock().instant();
            // Temporal drops a scheduled run whose id it knows already.
            boolean isLive = pipeline.schedule() != null && !schedule.isPaused();
            BackfillPlan plan = isLive ? whole.until(now) : whole;
            if (request.parallel() && plan.times().size() > BackfillOrder.MAX_ACTIVE) {
                throw new InvalidRequestException("--parallel starts at most " + BackfillOrder.MAX_ACTIVE
                        + " runs, and the range has " + plan.times().size() + "; give --max-active instead");
            }
            List<String> runs = plan.times().stream()
                    .map(time -> Slot.of(name, time, pipeline.zone()).runId())
                    .toList();
            List<String> warnings = new ArrayList<>();
            futureWarning(whole.times().stream().filter(now::isBefore).toList(), isLive, pipeline.zone())
                    .ifPresent(warnings::add);
            warnings.addAll(warnings(request, plan));
            if (request.dryRun() || runs.isEmpty()) {
                return new BackfillResult(null, runs, warnings);
            }
            BackfillRequests queue = requests(name);
            int ahead = queue.open().size();
            if (ahead >= BackfillOrder.MAX_OPEN) {
                throw new ConflictException(
                        name + " has " + ahead + " backfills open, which is the limit; wait for them, or cancel them");
            } else if (ahead > 0) {
                checkOrder(pipeline, plan, ahead).ifPresent(warnings::add);
                warnings.add("it begins after the " + (ahead == 1 ? "backfill" : ahead + " backfills") + " that " + name
                        + " has open");
            }
            BackfillOrder order = new BackfillOrder(
                    UUID.randomUUID().toString(),
                    plan.first(),
                    plan.last(),
                    request.states(),
                    request.parallel() ? BackfillOrder.MAX_ACTIVE : request.maxActive(),
                    runs.size() + plan.leftAlone() + plan.leftToTrigger());
            queue.add(order, schedule.taskQueue());
            return new BackfillResult(order.id(), runs, warnings);
        });
    }

    /** The runs of an open backfill can wait for the very times that would be queued behind them. Returns a warning if that is not known. */
    private Optional<String> checkOrder(Pipeline pipeline, BackfillPlan plan, int ahead) {
        if (pipeline.schedule() == null || !pipeline.schedule().afterPrevious()) {
            return Optional.empty();
        }
        List<OpenBackfill> known = recorded(pipeline.name());
        String remedy = "; cancel that one first, or run these with stoker rerun --date";
        if (known.stream().anyMatch(open -> open.first().isAfter(plan.times().get(0)))) {
            throw new ConflictException(pipeline.name()
                    + " has afterPrevious, and its open backfill of later times may be waiting for these" + remedy);
        }
        return known.size() < ahead
                ? Optional.of(
                        "if an open backfill is of later times, afterPrevious has it wait for these for ever" + remedy)
                : Optional.empty();
    }

    /** Only a worker records a backfill, and a request needs neither a worker nor the store. */
    private List<OpenBackfill> recorded(String pipeline) {
        try {
            return backend.calendar().backfills().of(pipeline);
        } catch (Refused | Unavailable e) {
            return List.of();
        }
    }

    private static Optional<String> futureWarning(List<Instant> future, boolean isLive, ZoneId zone) {
        return future.stream()
                .findFirst()
                .map(first -> future.size() + " of the times " + (future.size() == 1 ? "is" : "are")
                        + " in the future, from " + LocalDateTime.ofInstant(first, zone) + " on; "
                        + (isLive
                                ? "such times are left to the schedule"
                                : "such times run now, and may not run again when they come"));
    }

    private static List<String> warnings(BackfillRequest request, BackfillPlan plan) {
        List<String> warnings = new ArrayList<>();
        if (plan.leftAlone() > 0) {
            warnings.add("it leaves alone " + times(plan.leftAlone()) + " whose run is open or due");
        }
        if (plan.leftToTrigger() > 0) {
            warnings.add("it leaves " + times(plan.leftToTrigger())
                    + " to the trigger, which lacks an input; stoker rerun --date runs a day regardless");
        }
        if (!plan.fromCalendar() && !request.only().isEmpty()) {
            warnings.add("the store that this client reads lacks the last deploy of " + request.pipeline()
                    + ", so every time is listed; a worker will apply --only");
        }
        return warnings;
    }

    private static String times(int count) {
        return count == 1 ? "1 time" : count + " times";
    }

    /** The pipeline's backfills that have not ended, the oldest first. */
    public List<BackfillProgress> open(String pipeline) {
        return ClientErrors.call(() -> requests(pipeline).open());
    }

    /** Follows a backfill that has just been started, whose result must have an id. */
    public BackfillFollower follower(String pipeline, BackfillResult started) {
        String id = requireNonNull(started.id(), "nothing was queued");
        return ClientErrors.call(() -> follower(
                pipeline, List.of(BackfillProgress.of(id, started.runs().size()))));
    }

    /** Follows all that are open. Throws {@link NotFoundException} if none is. */
    public BackfillFollower follower(String pipeline) {
        return ClientErrors.call(() -> follower(pipeline, open(pipeline)));
    }

    private BackfillFollower follower(String pipeline, List<BackfillProgress> watched) {
        WorkflowExecutionInfo queue = requests(pipeline)
                .latest()
                .filter(found -> !watched.isEmpty())
                .orElseThrow(() -> new NotFoundException(Texts.quote(pipeline) + " has no open backfill"));
        return new BackfillFollower(backend, temporal(), queue.getExecution(), watched);
    }

    /** Has a worker empty the pipeline's queue and cancel its open runs. Returns the sum of its backfills as they stood, if any was open. */
    public Optional<BackfillProgress> cancel(String pipeline) {
        return ClientErrors.call(() -> {
            List<BackfillProgress> stopped = requests(pipeline).stop(BackfillWorkflow.CANCEL);
            if (stopped.isEmpty()) {
                new PipelineSchedules(temporal()).require(pipeline);
            }
            return stopped.stream().reduce(BackfillProgress::plus);
        });
    }

    /** Empties the queue of a pipeline that has been undeployed, and returns how many times that drops. */
    int drop(String pipeline) {
        return requests(pipeline).stop(BackfillWorkflow.DROP).stream()
                .mapToInt(BackfillProgress::queued)
                .sum();
    }

    private BackfillRequests requests(String pipeline) {
        return new BackfillRequests(temporal(), pipeline);
    }

    private WorkflowClient temporal() {
        return TemporalAccess.clientFor(caller, backend.temporal().require("backfill"));
    }
}
