package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The notes that keep artifacts in the store. A run writes a {@link Claim} before any of its steps starts, and a run that
 * takes a result from the cache leaves a hold beside that result's artifacts. Methods throw as a {@link Remote} does.
 */
public record ArtifactHolds(ArtifactStore stored) {
    private static final String CLAIM = "run.json";

    /** No artifact's name has a dot. */
    private static final String HOLD_PREFIX = "held.";

    /** {@code installation} is that of the Temporal which knows whether the run is open. */
    public record Claim(RunRef run, String installation) {}

    /** Writes the claim, or renews it. Throws only {@link Disk#classify classified} failures. */
    public void claim(Claim claim) {
        try {
            write(claimFile(layout().artifacts(claim.run())), Json.write(claim));
        } catch (IOException e) {
            throw Disk.classify("cannot write to the store, which the run's artifacts need", e);
        }
    }

    /** {@code runFolder} is a run's folder of artifacts. */
    public Path claimFile(Path runFolder) {
        return runFolder.resolve(CLAIM);
    }

    /** Throws {@link BadValue} if the file is damaged. */
    public Optional<Claim> readClaim(Path runFolder) throws IOException {
        try (InputStream in = stored.read(layout().keyOf(claimFile(runFolder)))) {
            Claim claim = Json.read(new String(in.readAllBytes(), UTF_8), Claim.class);
            if (!isWhole(claim)) {
                throw new BadValue("lacks its run or its installation");
            }
            return Optional.of(claim);
        } catch (NoSuchFileException e) {
            return Optional.empty();
        }
    }

    private static boolean isWhole(@Nullable Claim claim) {
        RunRef run = claim == null ? null : claim.run();
        return claim != null
                && run != null
                && Stream.of(claim.installation(), run.id(), run.key(), run.pipeline(), run.on())
                        .noneMatch(Strings::isNullOrEmpty);
    }

    /** Keeps all that the artifact's attempt made for as long as the holder's own artifacts. */
    public void hold(Artifact artifact, RunRef holder) throws IOException {
        Path attemptFolder = requireNonNull(stored.file(artifact.key()).getParent());
        write(attemptFolder.resolve(HOLD_PREFIX + Names.label(holder.key())), "");
    }

    /** The key of the run that a file is the hold of, if it is one. */
    public static Optional<String> holder(Remote.Entry file) {
        String name = file.key().substring(file.key().lastIndexOf('/') + 1);
        return name.startsWith(HOLD_PREFIX) ? Optional.of(name.substring(HOLD_PREFIX.length())) : Optional.empty();
    }

    /** Removes what an attempt that did not succeed has stored, unless another run has taken it from the cache. */
    public void discard(AttemptRef attempt) throws IOException {
        Path folder = layout().artifacts(attempt);
        List<Remote.Entry> files = stored.list(folder);
        if (files.stream().noneMatch(file -> holder(file).isPresent())) {
            stored.delete(folder);
        }
    }

    private void write(Path file, String text) throws IOException {
        var unused = stored.write(layout().keyOf(file), out -> {
            out.write(text.getBytes(UTF_8));
            return file;
        });
    }

    private StoreLayout layout() {
        return stored.store().layout();
    }
}
