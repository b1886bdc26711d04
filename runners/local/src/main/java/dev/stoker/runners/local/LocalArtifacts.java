package dev.stoker.runners.local;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ArtifactFiles;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.transfer.CannotPack;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Fetches a local attempt's inputs into its scratch folder, and saves its artifacts from there. */
final class LocalArtifacts {
    /** An outage that outlasts these fails the attempt, and the step's retry rules take over. */
    private static final List<Duration> RETRY_DELAYS =
            List.of(Duration.ofMillis(250), Duration.ofSeconds(1), Duration.ofSeconds(4), Duration.ofSeconds(15));

    /** A gathered input can be thousands of small requests to a bucket. */
    private static final int FETCHES_AT_ONCE = 8;

    private interface Transfer {
        void run() throws IOException;
    }

    private final AttemptSpec spec;
    private final LocalFolders folders;
    private final ArtifactFiles files;
    private final CountDownLatch stop = new CountDownLatch(1);

    LocalArtifacts(AttemptSpec spec, LocalFolders folders) {
        this.spec = spec;
        this.folders = folders;
        this.files = new ArtifactFiles(new ArtifactStore(folders.store()), this::isStopped);
    }

    /** Ends a transfer that is under way, and lets none begin. */
    void stop() {
        stop.countDown();
    }

    boolean isStopped() {
        return stop.getCount() == 0;
    }

    /** Returns once no transfer writes to the disk or the store. Call {@link #stop} first. */
    synchronized void awaitEnd() {
        // A transfer holds the monitor.
    }

    /** Returns the attempt's failure, if an input cannot be had. */
    synchronized Optional<Outcome> fetchInputs() throws IOException, InterruptedException {
        if (isStopped()) {
            throw new InterruptedException();
        }
        Path root = folders.inputs(spec.ref());
        for (String folder : spec.inputs().folders()) {
            Files.createDirectories(root.resolve(folder));
        }
        AtomicReference<@Nullable Outcome> failure = new AtomicReference<>();
        List<Callable<Boolean>> fetches = new ArrayList<>();
        spec.inputs()
                .artifacts()
                .forEach((path, artifact) -> fetches.add(() -> failure.get() == null
                        && failure.compareAndSet(null, fetch(path, artifact, root.resolve(path)))));
        ExecutorService threads = Executors.newFixedThreadPool(FETCHES_AT_ONCE, Threads.named("local-inputs"));
        try {
            for (Future<Boolean> fetched : threads.invokeAll(fetches)) {
                var unused = fetched.get();
            }
        } catch (ExecutionException e) {
            Throwables.throwIfInstanceOf(requireNonNull(e.getCause()), InterruptedException.class);
            throw new IllegalStateException(e.getCause());
        } finally {
            threads.shutdown();
        }
        return Optional.ofNullable(failure.get());
    }

    /** Returns null, or the attempt's failure. */
    private @Nullable Outcome fetch(String path, Artifact artifact, Path target) throws InterruptedException {
        String subject = "its input '" + path + "' ";
        try {
            retry(() -> files.fetch(artifact, target));
            return null;
        } catch (ArtifactFiles.Lost e) {
            return Outcome.failed(Cause.InputLost, subject + e.getMessage());
        } catch (IOException | Unavailable | Refused e) {
            return failure(subject + "could not be fetched: ", e);
        }
    }

    /** Returns the success with its artifacts, or the failure that takes its place. */
    synchronized Outcome save(Outcome success) throws InterruptedException {
        Path root = folders.artifacts(spec.ref());
        for (String name : spec.artifacts()) {
            if (!Files.exists(root.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                return Outcome.failed(
                        Cause.BadArtifact,
                        "it did not make the declared artifact '" + name
                                + "'; write the file or folder $STOKER_ARTIFACTS/" + name);
            }
        }
        Map<String, Artifact> saved = new LinkedHashMap<>();
        for (String name : spec.artifacts()) {
            try {
                retry(() -> saved.put(name, files.save(spec.ref(), name, root.resolve(name))));
            } catch (CannotPack e) {
                return Outcome.failed(Cause.BadArtifact, "its artifact " + e.getMessage());
            } catch (IOException | Unavailable | Refused e) {
                return failure("its artifact '" + name + "' could not be saved: ", e);
            }
        }
        return success.withArtifacts(saved);
    }

    private static Outcome failure(String what, Exception reason) {
        return Outcome.failed(
                reason instanceof Unavailable ? Cause.TransferFailed : Cause.Misconfigured,
                what + Texts.reason(reason));
    }

    /** Throws {@link InterruptedException} if the attempt is stopped meanwhile. */
    private void retry(Transfer transfer) throws IOException, InterruptedException {
        for (int tries = 0; !isStopped(); tries++) {
            try {
                transfer.run();
                return;
            } catch (Unavailable e) {
                if (tries == RETRY_DELAYS.size()) {
                    throw e;
                }
                var unused = stop.await(RETRY_DELAYS.get(tries).toMillis(), TimeUnit.MILLISECONDS);
            } catch (IOException e) {
                if (!isStopped()) {
                    throw e;
                }
            }
        }
        throw new InterruptedException();
    }
}
