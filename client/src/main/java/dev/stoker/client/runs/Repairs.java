package dev.stoker.client.runs;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.days.RunEnds;
import dev.stoker.activities.days.SlotStarter;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.RerunStarter;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.Polling;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.client.pipelines.RangeBound;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.repair.RepairLink;
import dev.stoker.workflows.repair.RepairOrder;
import dev.stoker.workflows.repair.RepairProgress;
import dev.stoker.workflows.repair.RepairWorkflow;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

/** Reruns a deployed pipeline's days, and what depends on them. */
public final class Repairs {
    /** A run that has been started or rerun, and its place in the calendar. */
    public record Restarted(Slot slot, RunHandle run) {}

    private final Backend backend;
    private final Caller caller;
    private final Runs runs;

    public Repairs(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
        this.runs = new Runs(backend, caller);
    }

    /**
     * Reruns one time, or all that failed on a day that has several. A time with no run is started. Unless the request names a step, a run that
     * succeeded or whose inputs have changed runs again in full.
     *
     * @param how gives the request for a run's id
     */
    public List<Restarted> rerunDay(String pipeline, RangeBound when, Function<String, RerunRequest> how) {
        return ClientErrors.call(() -> {
            WorkflowClient temporal = temporal();
            CalendarStore calendar = backend.calendar();
            CalendarView view = calendar.view(backend.clock().instant());
            List<Restarted> started = new ArrayList<>();
            for (CalendarTime time : DayRuns.of(calendar, view, pipeline, when).toRerun()) {
                started.add(new Restarted(time.slot(), rerun(temporal, calendar, view, time, how)));
            }
            return started;
        });
    }

    /** Reruns a run by its id. It must count in the calendar. */
    public Restarted rerun(RerunRequest request) {
        return ClientErrors.call(() -> {
            RunStatus run = runs.status(request.id);
            CalendarView view = backend.calendar().view(backend.clock().instant());
            LocalDate date = run.date();
            CalendarTime time = (date == null ? List.<CalendarTime>of() : view.possible(run.pipeline(), date, date))
                    .stream()
                            .filter(each -> request.id.equals(each.run()))
                            .findFirst()
                            .orElseThrow(() -> new InvalidRequestException(
                                    request.id + " is in no pipeline's calendar, so nothing is downstream of it"));
            return new Restarted(time.slot(), rerun(temporal(), backend.calendar(), view, time, id -> request));
        });
    }

    private RunHandle rerun(
            WorkflowClient temporal,
            CalendarStore calendar,
            CalendarView view,
            CalendarTime time,
            Function<String, RerunRequest> how) {
        Slot slot = time.slot();
        RerunRequest request = how.apply(requireNonNullElse(time.run(), slot.runId()));
        Optional<Deployment> deployment = calendar.deployments().current(slot.pipeline());
        boolean isOpen = new RunEnds(new Executions(temporal)).isOpen(request.id);
        if (!isOpen
                && (time.run() == null
                        || new RerunStarter(temporal, calendar.store(), backend.clock())
                                .findResumable(request.id)
                                .isEmpty())) {
            if (request.step != null || request.changesInput()) {
                throw new ConflictException(slot.pipeline() + " for " + slot.date()
                        + " has no run to go on from; leave out --step, --file and parameters to start one");
            }
            Deployment deployed = deployment.orElseThrow(
                    () -> new NotFoundException("no pipeline " + Texts.quote(slot.pipeline()) + " is deployed"));
            requireLastDeploy(calendar, deployed);
            request.notices.accept(
                    slot.pipeline() + " for " + slot.date() + " has no run to go on from, so one is started");
            var unused = new SlotStarter(temporal, calendar).startAgain(deployed, slot);
            return runs.attach(slot.runId());
        }
        DayEntry entry = time.entry();
        if (request.step == null
                && !isOpen
                && entry != null
                && (time.state().hasSucceeded() || view.staleReason(entry).isPresent())) {
            request.all(true);
        }
        request.deployedQueue =
                deployment.map(found -> found.settings().taskQueue()).orElse(null);
        return runs.rerun(request);
    }

    /** A new run is made from the store's copy, which may lag behind a deploy or be another server's. */
    private void requireLastDeploy(CalendarStore calendar, Deployment known) {
        String deployed = DeployedVersion.of(backend, caller, known.pipeline()).version();
        String installation = backend.temporal().require("a rerun of a day").installation();
        if (!known.release().version().equals(deployed) || !known.installation().equals(installation)) {
            throw new ConflictException("the store " + calendar.store() + " lacks the last deploy of "
                    + known.pipeline() + "; either no worker has run since, or STOKER_STORE is not the workers' store");
        }
    }

    /** Has workers follow these runs, and then repair all that depends on them. Returns the repair's id. */
    public String downstream(List<Restarted> roots, boolean latest) {
        return ClientErrors.call(() -> {
            Slot first = roots.get(0).slot();
            String id = RepairWorkflow.ID_PREFIX + first.pipeline() + "/" + first.date() + "/"
                    + Texts.hash(UUID.randomUUID().toString(), 8);
            String queue = backend.calendar()
                    .deployments()
                    .current(first.pipeline())
                    .map(found -> found.settings().taskQueue())
                    .orElse(backend.taskQueue());
            temporal()
                    .newUntypedWorkflowStub(
                            RepairWorkflow.TYPE,
                            WorkflowOptions.newBuilder()
                                    .setWorkflowId(id)
                                    .setTaskQueue(queue)
                                    .build())
                    .start(new RepairOrder(roots.stream().map(Restarted::slot).toList(), latest), null);
            return id;
        });
    }

    /** Gives {@code changes} each link whenever it changes. Returns how the repair ended, or nothing if {@code stop} completes first. */
    public Optional<RepairProgress> follow(
            String id, Consumer<RepairLink> changes, Consumer<String> notices, CompletableFuture<?> stop) {
        return ClientErrors.call(() -> {
            WorkflowClient temporal = temporal();
            RunEnds ends = new RunEnds(new Executions(temporal));
            Map<Slot, RepairLink> shown = new HashMap<>();
            return new Polling(backend, notices)
                    .until(
                            () -> {
                                WorkflowExecutionInfo info = ends.find(id)
                                        .orElseThrow(() ->
                                                new NotFoundException("Temporal has no repair " + Texts.quote(id)));
                                boolean isOpen = Executions.isOpen(info);
                                String failure = isOpen ? null : ends.failure(info);
                                if (failure != null) {
                                    return Optional.of(new RepairProgress(List.copyOf(shown.values()), failure));
                                }
                                WorkflowStub repair = temporal.newUntypedWorkflowStub(id);
                                RepairProgress progress = isOpen
                                        ? repair.query("progress", RepairProgress.class)
                                        : repair.getResult(RepairProgress.class);
                                progress.links().stream()
                                        .filter(link -> !link.equals(shown.put(link.slot(), link)))
                                        .forEach(changes);
                                return isOpen ? Optional.empty() : Optional.of(progress);
                            },
                            stop);
        });
    }

    private WorkflowClient temporal() {
        return TemporalAccess.clientFor(caller, backend.temporal().require("a rerun of a day"));
    }
}
