package dev.stoker.activities.days;

import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.ClosedRun;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.RerunStarter;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.repair.RepairActivities;
import dev.stoker.workflows.repair.RepairActivities.Turn;
import dev.stoker.workflows.repair.RepairLink;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Slot;
import io.temporal.client.WorkflowClient;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds, judges and reruns the links of a repair. */
public final class RepairActivitiesImpl implements RepairActivities {
    private final WorkflowClient client;
    private final CalendarStore calendar;
    private final DeploymentSync sync;
    private final Clock clock;
    private final RunEnds runs;
    private final Dependents dependents;

    public RepairActivitiesImpl(WorkflowClient client, CalendarStore calendar, DeploymentSync sync, Clock clock) {
        this.client = client;
        this.calendar = calendar;
        this.sync = sync;
        this.clock = clock;
        this.runs = new RunEnds(new Executions(client));
        this.dependents = new Dependents(calendar);
    }

    @Override
    public List<Edge> dependents(List<Slot> slots, Instant since) {
        return FinalFailures.call(() -> {
            slots.stream().map(Slot::pipeline).distinct().forEach(sync::one);
            return dependents.of(slots, since, clock.instant());
        });
    }

    @Override
    public List<Finding> look(List<Turn> turns) {
        return turns.stream()
                .map(turn -> {
                    try {
                        return new LinkFindings(calendar, runs, clock.instant()).of(turn);
                    } catch (Refused e) {
                        return new Finding(turn.link().as(RepairLink.State.Failed, e.getMessage()), null);
                    }
                })
                .toList();
    }

    @Override
    public void rerun(Slot slot, Rerun rerun, boolean latest, RequestId request, Instant askedAt) {
        FinalFailures.run(() -> {
            String id = calendar.days().latest(slot).map(DayEntry::run).orElse(slot.runId());
            if (Stream.of(id, slot.runId())
                    .distinct()
                    .flatMap(each -> runs.find(each).stream())
                    .anyMatch(run -> Executions.isOpen(run)
                            || !Executions.time(run.getStartTime()).isBefore(askedAt))) {
                return;
            }
            sync.one(slot.pipeline());
            Deployment deployment = calendar.deployments()
                    .current(slot.pipeline())
                    .orElseThrow(() -> new Refused(slot.pipeline() + " is not deployed"));
            RerunStarter starter = new RerunStarter(client, calendar.store(), clock);
            Optional<ClosedRun> closed = starter.findResumable(id);
            if (closed.isEmpty()) {
                var unused = new SlotStarter(client, calendar).startAgain(deployment, slot);
                return;
            }
            RerunStarter.Changes changes = latest ? deployed(deployment) : RerunStarter.Changes.NONE;
            starter.start(
                    closed.get(),
                    rerun,
                    request,
                    changes,
                    closed.get().sharedQueueOr(deployment.settings().taskQueue()));
        });
    }

    private RerunStarter.Changes deployed(Deployment deployment) {
        Versions.Content content = calendar.versions().of(deployment);
        return new RerunStarter.Changes(
                content.text(), content.options().ofVersion(deployment.release().version()));
    }
}
