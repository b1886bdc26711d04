package dev.stoker.activities.service;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.Watch;
import dev.stoker.activities.handover.TransferThreads;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Makes a runner of a {@link JobService}. It polls with a few threads, however many jobs there are. */
public final class ServiceRunner implements Runner {
    /** Sets the longest time between two polls of a job. */
    public static final String POLL = "STOKER_POLL_INTERVAL";

    private static final int THREADS = 8;
    private static final Duration POLL_INCREMENT = Duration.ofMillis(250);

    private final String name;
    private final JobService service;
    private final Store store;
    private final JobLedger ledger;
    private final Duration maxPollInterval;
    private final ScheduledExecutorService threads;
    private final TransferThreads transfers;

    public ServiceRunner(String name, JobService service, RunnerPlugin.Context context) {
        this.name = name;
        this.service = service;
        this.store = context.store();
        this.ledger = new JobLedger(store, context.installation());
        try {
            this.maxPollInterval = Durations.parse(context.env().getOrDefault(POLL, "10s"));
        } catch (BadValue e) {
            throw e.at(POLL);
        }
        ThreadFactory named = Threads.named(name);
        ThreadFactory ofPlugin = work -> {
            // Cloud SDKs load their providers through the context class loader, which must be the plug-in's.
            Thread thread = named.newThread(work);
            thread.setContextClassLoader(service.getClass().getClassLoader());
            return thread;
        };
        this.threads = Threads.scheduler(THREADS, ofPlugin);
        this.transfers = new TransferThreads(Threads.scheduler(THREADS, ofPlugin), THREADS, InstantSource.system());
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public boolean passesArtifacts() {
        return service instanceof ArtifactStaging;
    }

    @Override
    public Watch run(AttemptSpec spec, Observer observer) {
        ServiceAttempt attempt =
                new ServiceAttempt(service, store, ledger, spec, observer, transfers, InstantSource.system());
        Threads.whenDone(poll(attempt::reconcile), (done, failure) -> {
            if (failure != null) {
                observer.ended(Outcome.failed(Cause.Misconfigured, Failures.reason(failure)));
            }
        });
        return attempt;
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        Placement placement = requireNonNull(removal.placement());
        AttemptRef attempt = removal.ref();
        RemoteCluster cluster = RemoteCluster.of(placement);
        return poll(
                isCluster(removal)
                        ? () -> tryRemove(attempt, cluster)
                        : () -> tryRemove(attempt, new RemoteJob(attempt.name(), cluster)));
    }

    private boolean tryRemove(AttemptRef attempt, RemoteCluster cluster) throws IOException {
        saveUsage(attempt, ServiceAttempt.requireReport(service.observe(cluster)));
        boolean gone = service.tearDown(cluster);
        if (gone) {
            ledger.remove(attempt);
        }
        return gone;
    }

    private boolean tryRemove(AttemptRef attempt, RemoteJob job) throws IOException {
        Report report = ServiceAttempt.requireReport(service.observe(job));
        if (report.isActive()) {
            service.cancel(job);
            return false;
        } else if (report.endedAt() != null
                && Duration.between(report.endedAt(), Instant.now()).abs().compareTo(maxPollInterval) < 0) {
            // The job has only just ended, so the service may not have its last log lines yet.
            return false;
        } else if (report.stage() != Report.Stage.ABSENT) {
            new JobLog(service, job, store, attempt, line -> {}).copy(Integer.MAX_VALUE);
            store.mirror().pushOrWarn(store.logs(attempt)).join();
        }
        saveUsage(attempt, report);
        service.tearDown(job);
        ledger.remove(attempt);
        return true;
    }

    private void saveUsage(AttemptRef attempt, Report report) {
        Instant start = report.startedAt();
        if (start != null) {
            Instant end = requireNonNullElse(report.endedAt(), Instant.now());
            new SavedUsage(store)
                    .save(PodUsage.ofMachines(attempt, start, end, report.machines()))
                    .join();
        }
    }

    private CompletableFuture<Void> poll(Callable<Boolean> finished) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        poll(finished, Duration.ZERO, done);
        return done;
    }

    private void poll(Callable<Boolean> finished, Duration delay, CompletableFuture<Void> done) {
        Threads.later(threads, delay, () -> {
            try {
                if (finished.call()) {
                    done.complete(null);
                } else {
                    Duration longer = delay.plus(delay.dividedBy(4)).plus(POLL_INCREMENT);
                    poll(finished, Comparators.min(maxPollInterval, longer), done);
                }
            } catch (Error e) {
                done.completeExceptionally(new Refused("the plug-in " + name + " is broken: " + e));
            } catch (Exception e) {
                done.completeExceptionally(e);
            }
        });
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        return CompletableFuture.allOf(ledger.of(name).stream()
                .filter(removal -> removal.ref().run().equals(run))
                .map(this::remove)
                .toArray(CompletableFuture[]::new));
    }

    @Override
    public List<Leftover> leftovers() {
        return ledger.of(name).stream().map(this::leftover).toList();
    }

    private Leftover leftover(Removal removal) {
        AttemptRef attempt = removal.ref();
        String kind = isCluster(removal) ? "cluster" : "job";
        return new Leftover(attempt.run(), name + " " + kind + " " + attempt.name(), null, () -> remove(removal));
    }

    private static boolean isCluster(Removal removal) {
        return requireNonNull(removal.placement()).cluster().equals(removal.ref());
    }

    @Override
    public void close() {
        threads.shutdownNow();
        transfers.close();
        service.close();
    }
}
