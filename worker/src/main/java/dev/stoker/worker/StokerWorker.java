package dev.stoker.worker;

import dev.stoker.activities.Runner;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.temporal.NoticeActivitiesImpl;
import dev.stoker.activities.temporal.RunActivitiesImpl;
import dev.stoker.activities.temporal.Runners;
import dev.stoker.activities.temporal.StepActivitiesImpl;
import dev.stoker.worker.sweep.LeftoverFinder;
import dev.stoker.worker.sweep.StorePruner;
import dev.stoker.worker.sweep.Sweeper;
import dev.stoker.workflows.PipelineRun;
import io.temporal.client.WorkflowClient;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerFactory;
import io.temporal.worker.WorkerOptions;
import java.time.Clock;
import java.time.Duration;
import java.util.List;

/** Runs workflows and activities from one task queue. Closing it leaves pods running, for another worker to adopt. */
public final class StokerWorker implements AutoCloseable {
    private final WorkerFactory factory;
    private final StepActivitiesImpl steps;
    private final Sweeper sweeper;
    private final StorePruner pruner;
    private final CalendarWiring calendar;
    private final List<Runner> runners;
    private final WorkerSettings settings;

    /** Starts at once, and owns the runners and the settings. */
    public StokerWorker(TemporalConnection temporal, String taskQueue, List<Runner> runners, WorkerSettings settings) {
        WorkflowClient client = temporal.client();
        Clock clock = Clock.systemUTC();
        Store store = settings.store();
        boolean searchable = settings.searchAttributes() && !ProcessIdentity.isOfThisMachine(temporal.installation());
        if (searchable) {
            SearchAttributeSetup.register(new Executions(client));
        }
        this.settings = settings;
        Runners guarded = new Runners(runners);
        this.runners = guarded.all();
        this.sweeper = new Sweeper(
                guarded.all(),
                new LeftoverFinder(new Executions(client), clock),
                settings.telemetry()::swept,
                Threads.scheduler("sweeper", 1));
        this.pruner = StorePruner.of(store, settings.retention(), temporal, clock);
        this.steps = new StepActivitiesImpl(client, guarded, store, settings.telemetry(), sweeper::sweepSoon);
        this.calendar = new CalendarWiring(temporal, taskQueue, guarded, settings, clock);
        this.factory = WorkerFactory.newInstance(client);
        Worker worker = factory.newWorker(
                taskQueue,
                WorkerOptions.newBuilder()
                        // Loading CEL, or the first pass over 20,000 steps, is slow on a busy machine and is no
                        // deadlock.
                        .setDefaultDeadlockDetectionTimeout(60_000)
                        .setStickyQueueScheduleToStartTimeout(Duration.ofSeconds(2))
                        .setMaxConcurrentWorkflowTaskExecutionSize(16)
                        .setMaxConcurrentActivityExecutionSize(16)
                        .setMaxConcurrentLocalActivityExecutionSize(16)
                        .build());
        worker.registerWorkflowImplementationTypes(PipelineRun.class);
        calendar.workflows().forEach(worker::registerWorkflowImplementationTypes);
        calendar.activities().forEach(worker::registerActivitiesImplementations);
        worker.registerActivitiesImplementations(
                steps,
                new RunActivitiesImpl(temporal, guarded, store, settings.telemetry(), calendar.origins(), searchable),
                new NoticeActivitiesImpl(guarded, settings.notifyHosts()));
        factory.start();
        sweeper.start();
        pruner.start();
        calendar.start();
    }

    /** Removes what closed runs have left, and waits for that. */
    public void sweep() {
        sweeper.sweep().join();
    }

    @Override
    public void close() {
        factory.shutdownNow();

        sweeper.close();
        pruner.close();
        calendar.close();
        steps.close();
        runners.forEach(Runner::close);
        settings.close();
    }
}
