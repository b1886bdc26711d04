package dev.stoker.runners.local;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The runner for a laptop. Its processes end with the worker, so a lost one is resubmitted and never adopted. */
public final class LocalRunner implements Runner {
    /** How long a released attempt runs on, for its activity to return after continue-as-new or a restart of Temporal. */
    private static final Duration ORPHAN_TIMEOUT = Duration.ofSeconds(60);

    private final LocalFolders folders;
    private final LocalLauncher launcher;

    private final LocalSecrets secrets;
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("local"));
    private final ScheduledExecutorService timers = Threads.scheduler("local-timers", 1);
    private final Map<AttemptRef, LocalAttempt> attempts = new ConcurrentHashMap<>();

    /** Steps inherit {@code env}, less Temporal's settings. */
    public LocalRunner(Store store, Supplier<String> installation, Map<String, String> env) {

        this.secrets = new LocalSecrets(env);
        this.folders = new LocalFolders(store, installation);
        this.launcher = new LocalLauncher(folders, env);
    }

    @Override
    public String name() {
        return RunOptions.LOCAL;
    }

    @Override
    public @Nullable String namespace(@Nullable String requested) {
        return null;
    }

    @Override
    public String workspacePath(RunRef run) {
        return folders.workspace(run).toString();
    }

    @Override
    public boolean hasWorkspace(RunRef run) {
        return Files.isDirectory(folders.workspace(run));
    }

    @Override
    public boolean passesArtifacts() {
        return true;
    }

    @Override
    public Watch run(AttemptSpec spec, Observer observer) {
        LocalAttempt created = new LocalAttempt(spec, observer, launcher, folders);
        LocalAttempt attempt = requireNonNullElse(attempts.putIfAbsent(spec.ref(), created), created);
        if (attempt.equals(created)) {
            threads.execute(created);
        } else {
            attempt.adopt(observer);
        }
        return new Watch() {
            @Override
            public void cancel() {
                attempt.stop();
            }

            @Override
            public void release() {
                Threads.later(timers, ORPHAN_TIMEOUT, () -> {
                    if (attempt.isObservedBy(observer)) {
                        attempt.stop();
                        attempts.remove(spec.ref(), attempt);
                    }
                });
            }
        };
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        return CompletableFuture.runAsync(
                () -> {
                    LocalAttempt attempt = attempts.get(removal.ref());
                    if (attempt != null) {
                        attempt.stop();
                        attempt.awaitEnd();
                        attempts.remove(removal.ref());
                    } else if (Files.isDirectory(folders.scratch(removal.ref()))) {
                        // Another worker on this machine may be running it.
                        ProcessTree.killMarked(removal.ref().name());
                    }
                    folders.delete(folders.scratch(removal.ref()));
                },
                threads);
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        return CompletableFuture.runAsync(
                () -> {
                    stopAll(ref -> ref.run().key().equals(run.key()));
                    folders.close(run, keepWorkspaceUntil);
                },
                threads);
    }

    @Override
    public String secret(RunRef run, String name, String key) {
        return secrets.value(name, key, null);
    }

    @Override
    public List<Leftover> leftovers() {
        return folders.owners().stream()
                .map(owner -> new Leftover(
                        owner.run(),
                        "folder " + folders.of(owner.run()),
                        owner.keepUntil(),
                        () -> close(owner.run(), null)))
                .toList();
    }

    @Override
    public void close() {
        stopAll(ref -> true);
        threads.shutdown();
        timers.shutdownNow();
    }

    private void stopAll(Predicate<AttemptRef> which) {
        List<AttemptRef> refs = attempts.keySet().stream().filter(which).toList();
        List<LocalAttempt> stopping =
                refs.stream().map(attempts::remove).filter(Objects::nonNull).toList();
        stopping.forEach(LocalAttempt::stop);
        stopping.forEach(LocalAttempt::awaitEnd);
    }
}
