package dev.stoker.runners.local;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ArtifactFiles;
import dev.stoker.activities.store.ArtifactStore;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Fetches a local attempt's inputs into its scratch folder, and saves its artifacts from there. */
final class LocalArtifacts {
    /** An outage that outlasts these fails the attempt, and the step's retry rules take over. */
    private static final List<Duration> RETRY_DELAYS =
            List.of(Duration.ofMillis(250), Duration.ofSeconds(1), Duration.ofSeconds(4), Duration.ofSeconds(15));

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
        for (Map.Entry<String, Artifact> input : spec.inputs().artifacts().entrySet()) {
            String subject = "its input '" + input.getKey() + "' ";
            try {
                retry(() -> files.fetch(input.getValue(), root.resolve(input.getKey())));
            } catch (ArtifactFiles.Lost e) {
                return Optional.of(Outcome.failed(Cause.InputLost, subject + e.getMessage()));
            } catch (IOException | Unavailable | Refused e) {
                return Optional.of(failure(subject + "could not be fetched: ", e));
            }
        }
        return Optional.empty();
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
