package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.cache.ResultCache;
import dev.stoker.activities.executions.Histories;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.StepActivities;
import dev.stoker.workflows.api.StageProgress;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.Activity;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs and removes attempts on their runners, with the cache and the pools around them. */
public final class StepActivitiesImpl implements StepActivities, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StepActivitiesImpl.class);

    /** How long after an attempt's removal its runner may take to tell how it ended. */
    private static final Duration LAST_WORD = Duration.ofMinutes(2);

    private final Runners runners;
    private final Store store;
    private final Telemetry telemetry;
    private final OpenActivities activities;
    private final Histories histories;
    private final Pools pools;
    private final TimedCache cache;
    private final ShippedFiles files;
    private final Runnable onLoss;
    private final Map<AttemptRef, OpenActivities.Open> watched = new ConcurrentHashMap<>();
    private final ScheduledExecutorService background = Threads.scheduler("steps", 4);
    private final CleanUps cleanUps = new CleanUps(background);
    private final UnreportedOutcomes unreported = new UnreportedOutcomes();

    /** {@code onLoss} is called when an attempt is taken from this worker, which may mean that its run was terminated. */
    public StepActivitiesImpl(
            WorkflowClient client, Runners runners, Store store, Telemetry telemetry, Runnable onLoss) {
        this.telemetry = telemetry;
        this.runners = runners;
        this.store = store;
        this.activities = new OpenActivities(client);
        this.histories = new Histories(client);
        this.pools = new Pools(client, runners);
        this.cache = new TimedCache(new ResultCache(store), TimedCache.PATIENCE);
        this.files = new ShippedFiles(store);
        this.onLoss = onLoss;
    }

    @Override
    public Outcome runAttempt(AttemptSpec spec) {
        Runner runner;
        try {
            runner = runners.of(spec.ref(), spec.placement());
        } catch (Refused e) {
            return Outcome.failed(Cause.Misconfigured, e.getMessage());
        }
        // An earlier try of this activity may have made a pod, which a result from the cache would leave behind.
        Optional<Outcome> known = unreported
                .find(spec.ref())
                .or(() -> spec.mayBeCached()
                                && Activity.getExecutionContext().getInfo().getAttempt() == 1
                        ? cache.find(spec, runner)
                        : Optional.empty());
        if (known.isPresent()) {
            return known.get();
        }
        OpenActivities.Open activity = activities.takeOver();
        try {
            begin(spec, runner, activity);
        } catch (RuntimeException | Error e) {
            // Temporal would otherwise try it again for ever.
            LOG.error("cannot run {}", spec.ref().name(), e);
            ended(
                    spec,
                    runner,
                    activity,
                    Outcome.failed(Cause.Misconfigured, "Stoker could not run it: " + Failures.reason(e)));
        }
        return Outcome.cancelled("ignored, since the activity completes later");
    }

    private void begin(AttemptSpec spec, Runner runner, OpenActivities.Open activity) {
        AttemptObserver observer = new AttemptObserver(
                spec,
                activities,
                activity,
                file -> files.read(file, () -> histories.file(spec, file)),
                outcome -> ended(spec, runner, activity, outcome),
                telemetry);
        if (spec.role() == Role.DRIVER) {
            activity.report(() -> RelayReader.progress(store, spec.ref())
                    .map(text -> new StageProgress(spec.ref().step(), text)));
        }
        watched.put(spec.ref(), activity);
        CompletableFuture<Boolean> slot = pools.acquire(spec, observer);
        Threads.whenDone(activity.cancelled, (nothing, never) -> slot.complete(false));
        Threads.whenDone(activity.lost, (nothing, never) -> {
            watched.remove(spec.ref(), activity);
            slot.cancel(false);
            onLoss.run();
        });
        Threads.whenDone(slot, (granted, dropped) -> {
            if (Boolean.TRUE.equals(granted)) {
                new AttemptLauncher(runner, spec, observer, activity, background).start();
            } else if (dropped == null) {
                activity.complete(Outcome.cancelled("it was stopped while it waited for its pool"));
            }
        });
    }

    private void ended(AttemptSpec spec, Runner runner, OpenActivities.Open activity, Outcome outcome) {
        AttemptRef ref = spec.ref();
        unreported.keep(ref, outcome);
        Threads.whenDone(activity.accepted, (nothing, never) -> unreported.forget(ref));
        watched.remove(ref, activity);
        LOG.info(
                "{} {} attempt {}: {}{}",
                ref.run().id(),
                ref.step(),
                ref.number(),
                outcome.phase(),
                outcome.cause() == null ? "" : " (" + outcome.cause() + ")");
        Threads.whenDone(cache.put(spec, runner, outcome), (cached, never) -> activity.complete(outcome));
    }

    @Override
    public @Nullable String removeAttempt(Removal removal) {
        // A stop comes here before the next heartbeat would tell of it, and must keep a waiting attempt from starting.
        Optional<OpenActivities.Open> stopped = Optional.ofNullable(watched.remove(removal.ref()));
        OpenActivities.Open activity = activities.takeOver();
        stopped.ifPresent(running -> running.cancelled.complete(null));
        Optional.ofNullable(removal.ended()).ifPresent(ended -> {
            unreported.forget(removal.ref());
            Threads.whenDone(
                    activity.accepted,
                    (nothing, never) -> telemetry.attemptEnded(removal.ref(), ended, removal.trace()));
        });
        cleanUps.run(
                activity,
                removal.placement() != null,
                () -> runners.of(removal.ref(), removal.placement()).remove(removal),
                () -> {
                    pools.release(removal);
                    stopped.ifPresent(this::endUnlessTold);
                });
        return null;
    }

    private void endUnlessTold(OpenActivities.Open stopped) {
        activities.later(
                LAST_WORD,
                () -> stopped.complete(Outcome.cancelled("it was removed, and its runner did not say how it ended")));
    }

    @Override
    public @Nullable String closeRun(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        unreported.forget(run);
        // Whatever an earlier push has missed gets a second chance.
        cleanUps.run(
                activities.takeOver(),
                false,
                () -> runners.named(run.on())
                        .close(run, keepWorkspaceUntil)
                        .thenCompose(closed -> store.mirror().pushOrWarn(store.run(run), store.usage(run))),
                () -> {});
        return null;
    }

    @Override
    public void close() {
        activities.close();
        pools.close();
        cache.close();
        background.shutdownNow();
    }
}
