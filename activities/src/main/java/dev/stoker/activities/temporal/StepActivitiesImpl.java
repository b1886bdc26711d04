package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.cache.ResultCache;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.StepActivities;
import dev.stoker.workflows.api.StageProgress;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs and removes attempts on their runners, with the cache and the pools around them. */
public final class StepActivitiesImpl implements StepActivities, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StepActivitiesImpl.class);

    /** How long after an attempt's removal its runner may take to report how it ended. */
    private static final Duration OUTCOME_TIMEOUT = Duration.ofMinutes(2);

    private final Runners runners;
    private final Store store;
    private final Telemetry telemetry;
    private final TimeSource time;
    private final OpenActivities activities;
    private final TemporalServices.InputFiles inputFiles;
    private final Pools pools;
    private final TimedCache cache;
    private final DiscardedArtifacts discarded;
    private final Runnable onLoss;
    private final ScheduledExecutorService background;
    private final CleanUpRetries cleanUps;
    private final UnreportedOutcomes unreported = new UnreportedOutcomes();

    /** The RunAttempt activities that are open on this worker. */
    private final Map<AttemptRef, OpenActivity> running = new ConcurrentHashMap<>();

    /** {@code onLoss} is called when an attempt is taken from this worker, which may mean that its run was terminated. */
    public StepActivitiesImpl(
            WorkflowClient client, Runners runners, Store store, Telemetry telemetry, Runnable onLoss) {
        this(TemporalServices.of(client), TimeSource.SYSTEM, runners, store, telemetry, onLoss);
    }

    StepActivitiesImpl(
            TemporalServices temporal,
            TimeSource time,
            Runners runners,
            Store store,
            Telemetry telemetry,
            Runnable onLoss) {
        this.runners = runners;
        this.store = store;
        this.telemetry = telemetry;
        this.time = time;
        this.onLoss = onLoss;
        this.activities = new OpenActivities(temporal.activities(), time);
        this.inputFiles = temporal.files();
        this.pools = new Pools(temporal.slots(), temporal.runs(), runners, time);
        this.cache = new TimedCache(new ResultCache(store), time);
        this.discarded = new DiscardedArtifacts(store);
        this.background = time.scheduler("steps", 4);
        this.cleanUps = new CleanUpRetries(background);
    }

    @Override
    public Outcome runAttempt(AttemptSpec spec) {
        telemetry.expect(spec.ref().run().pipeline());
        Runner runner;
        try {
            runner = runners.of(spec.ref(), spec.placement());
        } catch (Refused e) {
            return Outcome.failed(Cause.Misconfigured, e.getMessage());
        }
        Optional<Outcome> known = unreported.find(spec.ref()).or(() -> findCached(spec, runner));
        if (known.isPresent()) {
            return known.get();
        }
        RunningAttempt attempt = new RunningAttempt(spec, runner, activities.keepOpen());
        try {
            attempt.start();
        } catch (RuntimeException | Error e) {
            // If this were thrown, Temporal would retry the activity for ever.
            LOG.error("cannot run {}", spec.ref().name(), e);
            attempt.ended(Outcome.failed(Cause.Misconfigured, "Stoker could not run it: " + Failures.reason(e)));
        }
        return Outcome.cancelled("ignored, since the activity completes later");
    }

    @Override
    public Outcome runAttemptWithArtifacts(AttemptSpec spec) {
        return runAttempt(spec);
    }

    /** Only a first try uses the cache. An earlier try may have made a pod, which a cached result would leave behind. */
    private Optional<Outcome> findCached(AttemptSpec spec, Runner runner) {
        return spec.mayBeCached() && activities.currentTryNumber() == 1 ? cache.find(spec, runner) : Optional.empty();
    }

    /**
     * The workflow stops an attempt by ordering this removal and cancelling its RunAttempt activity. The removal needs no
     * watch, so it stops the attempt even if that activity's worker has died, and Temporal retries it if this one dies.
     * Both routes complete {@link OpenActivity#cancelled}, so the watch is cancelled once, by whichever comes first.
     */
    @Override
    public @Nullable String removeAttempt(Removal removal) {
        // The entry stays, so that a retry of this removal can still limit the wait for the outcome.
        OpenActivity stopped = running.get(removal.ref());
        OpenActivity activity = activities.keepOpen();
        if (stopped != null) {
            // Temporal reports the cancellation only at the next heartbeat. A waiting attempt could start by then.
            stopped.cancelled.complete(null);
        }
        AttemptStatus ended = removal.ended();
        if (ended != null) {
            unreported.forget(removal.ref());
            Threads.whenDone(activity.accepted, () -> telemetry.attemptEnded(removal.ref(), ended, removal.trace()));
        }
        boolean isPlugin = removal.placement() != null;
        Supplier<CompletableFuture<Void>> remove = () -> runners.of(removal.ref(), removal.placement())
                .remove(removal)
                .thenCompose(gone -> discarded.remove(removal));
        cleanUps.run(activity, isPlugin, remove, () -> {
            pools.release(removal);
            if (stopped != null) {
                Outcome unknown = Outcome.cancelled("it was removed, and its runner did not say how it ended");
                stopped.later(OUTCOME_TIMEOUT, () -> stopped.complete(unknown));
            }
        });
        return null;
    }

    @Override
    public @Nullable String closeRun(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        unreported.forget(run);
        // The whole run is pushed again, in case an earlier push missed a file.
        Supplier<CompletableFuture<Void>> close = () -> runners.named(run.on())
                .close(run, keepWorkspaceUntil)
                .thenCompose(closed -> store.mirror().pushOrWarn(store.run(run), store.usage(run)));
        cleanUps.run(activities.keepOpen(), /* isPlugin= */ false, close, () -> {});
        return null;
    }

    @Override
    public void close() {
        activities.close();
        pools.close();
        cache.close();
        discarded.close();
        background.shutdownNow();
    }

    /** One try of RunAttempt, from the wait for a slot to the result. */
    private final class RunningAttempt implements AttemptObserver.Callbacks {
        private final AttemptSpec spec;
        private final Runner runner;
        private final OpenActivity activity;

        RunningAttempt(AttemptSpec spec, Runner runner, OpenActivity activity) {
            this.spec = spec;
            this.runner = runner;
            this.activity = activity;
        }

        void start() {
            AttemptRef ref = spec.ref();
            AttemptObserver observer = new AttemptObserver(spec, activity, time, this);
            if (spec.role() == Role.DRIVER) {
                activity.addHeartbeatDetail(
                        () -> RelayReader.progress(store, ref).map(text -> new StageProgress(ref.step(), text)));
            }
            running.put(ref, activity);
            Threads.whenDone(activity.accepted, () -> running.remove(ref, activity));
            CompletableFuture<Boolean> slot = pools.acquire(spec, observer);
            Threads.whenDone(activity.cancelled, () -> slot.complete(false));
            Threads.whenDone(activity.lost, () -> {
                running.remove(ref, activity);
                slot.cancel(false);
                onLoss.run();
            });
            Threads.whenDone(slot, (granted, failure) -> {
                if (Boolean.TRUE.equals(granted)) {
                    new AttemptLauncher(runner, spec, observer, activity, background, time).start();
                } else if (failure == null) {
                    activity.complete(Outcome.cancelled("it was stopped while it waited for its pool"));
                }
            });
        }

        @Override
        public byte[] file(AttemptSpec.ShippedFile file) {
            return new ShippedFiles(store).read(file, () -> inputFiles.read(spec, file));
        }

        @Override
        public void started(Duration queued) {
            telemetry.attemptStarted(spec.ref(), queued);
        }

        @Override
        public void ended(Outcome outcome) {
            AttemptRef ref = spec.ref();
            unreported.keep(ref, outcome);
            Threads.whenDone(activity.accepted, () -> unreported.forget(ref));
            running.remove(ref, activity);
            String cause = outcome.cause() == null ? "" : " (" + outcome.cause() + ")";
            LOG.info("{} {} attempt {}: {}{}", ref.run().id(), ref.step(), ref.number(), outcome.phase(), cause);
            Threads.whenDone(cache.put(spec, runner, outcome), () -> activity.complete(outcome));
        }
    }
}
