package dev.stoker.runners.local;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.logs.LastLines;
import dev.stoker.activities.logs.LogTail;
import dev.stoker.activities.spark.EventLog;
import dev.stoker.activities.step.ExitCodes;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One attempt as a process, from its start to its outcome. */
final class LocalAttempt implements Runnable {
    private static final Duration GRACE = Duration.ofSeconds(10);
    private static final Duration MAX_RETRY_DELAY = Duration.ofSeconds(15);
    private static final Outcome STOPPED =
            Outcome.failed(Cause.WorkerLost, "it was stopped with the process that ran it");

    private final AttemptSpec spec;
    private final LocalLauncher launcher;
    private final Store store;
    private final LocalArtifacts artifacts;
    private final CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    private volatile Observer observer;
    private volatile boolean stopping;
    private volatile CompletableFuture<Void> saved = CompletableFuture.completedFuture(null);
    private @Nullable ProcessTree tree;

    LocalAttempt(AttemptSpec spec, Observer observer, LocalLauncher launcher, LocalFolders folders) {
        this.spec = spec;
        this.observer = observer;
        this.launcher = launcher;
        this.store = folders.store();
        this.artifacts = new LocalArtifacts(spec, folders);
        Threads.whenDone(outcome, (ended, failure) -> this.observer.ended(requireNonNull(ended)));
    }

    synchronized void adopt(Observer next) {
        observer = next;
        if (tree != null) {
            next.submitted();
            next.progress(true, null);
        }
        if (outcome.isDone()) {
            next.ended(outcome.join());
        }
    }

    boolean isObservedBy(Observer candidate) {
        return observer.equals(candidate);
    }

    synchronized void stop() {
        artifacts.stop();
        if (tree == null) {
            outcome.complete(STOPPED);
        } else if (!stopping && !outcome.isDone()) {
            stopping = tree.process().isAlive();
            tree.terminate(GRACE);
        }
    }

    /** Returns once none of its processes runs, and its log and usage are in the store. */
    void awaitEnd() {
        outcome.join();
        saved.join();
        artifacts.awaitEnd();
    }

    @Override
    public void run() {
        try {
            outcome.complete(observer.submittedBefore() ? STOPPED : launchWhenPrepared());
        } catch (InterruptedException e) {
            outcome.complete(STOPPED);
        } catch (Refused e) {
            outcome.complete(Outcome.failed(Cause.Misconfigured, e.getMessage()));
        } catch (IOException | RuntimeException | Error e) {
            String what = hasStarted() ? "Stoker could not follow it: " : "it could not be started: ";
            outcome.complete(Outcome.failed(Cause.Misconfigured, what + Failures.reason(e)));
        }
    }

    private synchronized boolean hasStarted() {
        return tree != null;
    }

    /** Retries transient failures until the pending timeout, as a pod's attempt does. */
    private Outcome launchWhenPrepared() throws IOException, InterruptedException {
        Duration limit = spec.task().pendingTimeout();
        Instant deadline = Instant.now().plus(limit);
        for (int tries = 1; !outcome.isDone(); tries++) {
            LocalLauncher.Launch launch;
            try {
                launch = launcher.prepare(spec, observer);
            } catch (Unavailable e) {
                if (Instant.now().isAfter(deadline)) {
                    return Outcome.failed(
                            Cause.Unschedulable,
                            "it did not start within " + Durations.format(limit) + ": " + e.getMessage());
                }
                observer.progress(false, e.getMessage());
                Thread.sleep(Math.min(MAX_RETRY_DELAY.toMillis(), 250L * tries * tries));
                continue;
            }
            Optional<Outcome> lostInput = artifacts.fetchInputs();
            return lostInput.isPresent() ? lostInput.get() : launch(launch);
        }
        return STOPPED;
    }

    private Outcome launch(LocalLauncher.Launch launch) throws IOException, InterruptedException {
        // A session holds no slot, since it may be waiting for steps that need one.
        if (spec.role() == Role.STEP || spec.task().kind() instanceof StepKind.SessionServer) {
            return execute(launch);
        }
        observer.progress(false, "waiting for other local Spark steps to end");
        launcher.sparkSlots.acquire();
        try {
            return execute(launch);
        } finally {
            launcher.sparkSlots.release();
        }
    }

    private Outcome execute(LocalLauncher.Launch launch) throws IOException, InterruptedException {
        // One pipe keeps the order of the two streams' lines, but lets stderr land inside a printed output.
        boolean merged = spec.wanted().isEmpty();
        ProcessBuilder builder =
                new ProcessBuilder(launch.command()).redirectErrorStream(merged).redirectInput(new File("/dev/null"));
        builder.environment().clear();
        builder.environment().putAll(launch.env());
        ProcessTree started;
        synchronized (this) {
            if (outcome.isDone()) {
                return STOPPED;
            }
            started = new ProcessTree(builder, spec.ref().name());
            tree = started;
            observer.submitted();
            observer.progress(true, null);
        }
        return follow(started, launch, merged);
    }

    /** Copies the output and samples the usage until the process has ended. */
    private Outcome follow(ProcessTree started, LocalLauncher.Launch launch, boolean streamsMerged)
            throws InterruptedException {
        Path logFile = store.log(spec.ref(), spec.role().label());
        Process process = started.process();
        List<InputStream> streams = streamsMerged
                ? List.of(process.getInputStream())
                : List.of(process.getInputStream(), process.getErrorStream());
        ProcessLog log = new ProcessLog(spec, store, logFile, launch.secrets(), streams);
        log.start();
        Instant startedAt = Instant.now();
        ProcessMeter meter = new ProcessMeter(process.toHandle());
        int exitCode;
        try (started) {
            exitCode = meter.await(process);
        }
        Instant endedAt = Instant.now();
        log.finish(GRACE);
        store.closeEvents(spec.ref());
        Path events = store.events(spec.ref());
        CompletableFuture<Void> pushed = store.mirror().pushOrWarn(logFile, LogTail.folder(logFile), events);
        PodUsage usage = meter.usage(
                spec,
                observer.orderedAt(),
                startedAt,
                endedAt,
                EventLog.read(events).orElse(null));
        saved = CompletableFuture.allOf(pushed, new SavedUsage(store).save(usage));
        OutputFile output = new OutputFile(launch.output(), spec.outputFileLimit());
        if (exitCode == 0 && !stopping) {
            Outcome ended = output.outcome(log.outputs);
            if (ended.phase() != Phase.Succeeded || spec.artifacts().isEmpty()) {
                return ended;
            }
            Outcome stored = artifacts.save(ended);
            return stored.phase() == Phase.Succeeded ? stored : LastLines.add(stored.withExitCode(0), spec, logFile);
        }
        Outcome failure = stopping ? STOPPED.withExitCode(exitCode) : ExitCodes.failure(spec, exitCode, output.note());
        return LastLines.add(failure, spec, logFile);
    }
}
