package dev.stoker.worker;

import dev.stoker.activities.Telemetry;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.days.AnnouncementActivitiesImpl;
import dev.stoker.activities.days.BackfillActivitiesImpl;
import dev.stoker.activities.days.CalendarActivitiesImpl;
import dev.stoker.activities.days.ClosedRunImport;
import dev.stoker.activities.days.DeadBackfills;
import dev.stoker.activities.days.DeploymentSync;
import dev.stoker.activities.days.LateTimes;
import dev.stoker.activities.days.OverlapGaps;
import dev.stoker.activities.days.Reconciler;
import dev.stoker.activities.days.Recorder;
import dev.stoker.activities.days.RepairActivitiesImpl;
import dev.stoker.activities.days.ScheduleSync;
import dev.stoker.activities.days.SlotStarter;
import dev.stoker.activities.days.Triggers;
import dev.stoker.activities.days.WaitWatcher;
import dev.stoker.activities.days.Waker;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.retention.Retention;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.activities.temporal.RunOrigins;
import dev.stoker.activities.temporal.Runners;
import dev.stoker.workflows.Emission;
import dev.stoker.workflows.LateNotice;
import dev.stoker.workflows.PipelineSync;
import dev.stoker.workflows.backfill.BackfillQueue;
import dev.stoker.workflows.repair.RepairRun;
import io.temporal.client.WorkflowClient;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The parts of a worker that operate pipelines day after day: the calendar, waits, events and triggers. */
final class CalendarWiring implements AutoCloseable {
    private static final Duration NOTES_PERIOD = Duration.ofSeconds(30);

    private final TemporalConnection temporal;
    private final Runners runners;
    private final Telemetry telemetry;
    private final boolean hasServer;
    private final boolean isShared;
    private final CalendarStore calendar;
    private final ScheduleSync schedules;
    private final DeploymentSync sync;
    private final SlotStarter starter;
    private final Recorder recorder;
    private final WaitWatcher watcher;
    private final Reconciler reconciler;

    CalendarWiring(
            TemporalConnection temporal, String taskQueue, Runners runners, WorkerSettings settings, Clock clock) {
        WorkflowClient client = temporal.client();
        Executions executions = new Executions(client);
        this.temporal = temporal;
        this.runners = runners;
        this.telemetry = settings.telemetry();
        this.hasServer = !ProcessIdentity.isOfThisMachine(temporal.installation());
        this.isShared = hasServer && !taskQueue.startsWith(WorkerLiveness.PRIVATE_QUEUE);
        this.calendar = new CalendarStore(settings.store(), executions.namespace());
        ScheduleSync.Site site = new ScheduleSync.Site(
                temporal.installation(),
                taskQueue,
                (runner, asked) -> runners.named(runner).namespace(asked));
        this.schedules = new ScheduleSync(executions, calendar, site, clock);
        this.sync = hasServer ? schedules : DeploymentSync.NONE;
        this.starter = new SlotStarter(client, calendar);
        Waker waker = new Waker(temporal, calendar, settings.fileWaits(), clock);
        this.recorder = new Recorder(
                calendar,
                waker,
                new Triggers(calendar, temporal.installation(), sync, starter::startOnce, clock),
                clock);
        this.watcher = new WaitWatcher(
                waker, taskQueue, pace(), run -> executions.closedAt(run).isPresent(), clock);
        this.reconciler = new Reconciler(
                calendar,
                temporal.installation(),
                sync,
                chores(),
                () -> Retention.ofCalendar(settings.store(), settings.retention()),
                clock);
    }

    /** With no server, {@code stoker emit} can only write to the store. A bucket charges for each look. */
    private WaitWatcher.Pace pace() {
        if (!hasServer) {
            return new WaitWatcher.Pace(Duration.ofMillis(500), Duration.ZERO, false);
        }
        return new WaitWatcher.Pace(
                NOTES_PERIOD, calendar.store().isCopy() ? Duration.ofMinutes(5) : Duration.ZERO, isShared);
    }

    private List<Reconciler.Chore> chores() {
        Executions executions = new Executions(temporal.client());
        ClosedRunImport closedRuns = new ClosedRunImport(executions::list, recorder);
        OverlapGaps gaps = new OverlapGaps(executions::list, recorder);
        LateTimes late = new LateTimes(temporal.client(), calendar);
        List<Reconciler.Chore> chores = new ArrayList<>();
        chores.add(new Reconciler.Chore(
                "record the runs that have closed",
                look -> closedRuns.run(look.deployments(), look.isFirst() ? null : look.since())));
        chores.add(new Reconciler.Chore(
                "explain the times that have no run",
                look -> look.forEach(each -> gaps.run(each, look.since(), look.now()))));
        chores.add(new Reconciler.Chore(
                "announce the days that a deploy has completed",
                look -> look.forEach(each -> recorder.afterDeploy(each, look.since()))));
        chores.add(new Reconciler.Chore(
                "fire triggers",
                look -> look.forEach(each -> recorder.triggers().catchUp(each, look.since()))));
        chores.add(new Reconciler.Chore(
                "report late times", look -> look.forEach(each -> late.run(each, look.since(), look.now()))));
        DeadBackfills dead = new DeadBackfills(temporal.client(), calendar, temporal.installation());
        chores.add(new Reconciler.Chore("forget the backfills that were terminated", look -> dead.run()));
        return chores;
    }

    RunOrigins origins() {
        return new RunOrigins(calendar, sync::one);
    }

    List<Class<?>> workflows() {
        List<Class<?>> types = new ArrayList<>();
        types.add(Emission.class);
        types.add(LateNotice.class);
        types.add(PipelineSync.class);
        types.add(BackfillQueue.class);
        types.add(RepairRun.class);
        return types;
    }

    List<Object> activities() {
        List<Object> activities = new ArrayList<>();
        activities.add(new CalendarActivitiesImpl(recorder, watcher, hasServer));
        activities.add(new AnnouncementActivitiesImpl(recorder, runners));
        activities.add(schedules.activities());
        activities.add(new BackfillActivitiesImpl(temporal.client(), calendar, sync, recorder.clock()));
        activities.add(new RepairActivitiesImpl(temporal.client(), calendar, sync, recorder.clock()));
        return activities;
    }

    void start() {
        watcher.start();
        if (isShared) {
            reconciler.start();
            telemetry.expectDeployed(this::deployedNames);
        }
    }

    /** The reconciler reports the records that cannot be read. */
    private List<String> deployedNames() {
        return calendar.deployments().readable(damaged -> {}).stream()
                .filter(each -> each.installation().equals(temporal.installation()))
                .map(Deployment::pipeline)
                .toList();
    }

    @Override
    public void close() {
        reconciler.close();
        watcher.close();
    }
}
