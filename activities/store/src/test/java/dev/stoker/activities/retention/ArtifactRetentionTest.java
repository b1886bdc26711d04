package dev.stoker.activities.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ArtifactFiles;
import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Bucket;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArtifactRetentionTest {
    private static final RunRef MAKER = new RunRef("one", "aaaa", "p", "local", null);
    private static final RunRef HOLDER = new RunRef("two", "bbbb", "p", "local", null);

    private final Set<RunRef> open = new HashSet<>();
    private Instant start = Instant.now();
    private ArtifactStore stored;
    private ArtifactHolds holds;

    @TempDir
    Path folder;

    @BeforeEach
    void useAFolder() {
        use(new Store(folder.resolve("store")));
    }

    private void use(Store store) {
        stored = new ArtifactStore(store);
        holds = new ArtifactHolds(stored);
    }

    private Artifact save(String step, String installation) throws IOException {
        holds.claim(new ArtifactHolds.Claim(MAKER, installation));
        return new ArtifactFiles(stored, () -> false)
                .save(new AttemptRef(MAKER, step, 1), "m", Files.writeString(folder.resolve("m"), step));
    }

    private boolean survives(Artifact artifact, int days) throws IOException {
        new ArtifactRetention(stored.store(), "ours", open::contains)
                .prune(Optional.empty(), start.plus(Duration.ofDays(days)));
        return stored.size(artifact.key()).isPresent();
    }

    @Test
    void theyStayWhileTheRunIsOpenOrHasItsStatus() throws IOException {
        Artifact artifact = save("a", "ours");
        Path status = stored.store().layout().status(MAKER);
        assertThat(survives(artifact, 89)).isTrue();

        open.add(MAKER);
        assertThat(survives(artifact, 1_000)).isTrue();

        open.clear();
        stored.store().write(status, new byte[1]);
        assertThat(survives(artifact, 1_000)).isTrue();

        Files.delete(status);
        assertThat(survives(artifact, 91)).isFalse();
        assertThat(stored.store().layout().artifacts()).isEmptyDirectory();
    }

    @Test
    void aRunThatReusedOneKeepsThatOneAloneInABucket() throws IOException {
        try (Bucket bucket = new Bucket()) {
            use(bucket.storeIn(folder));
            start = Instant.parse("2100-01-01T00:00:00Z");
            Artifact reused = save("a", "ours");
            Artifact other = save("b", "ours");
            holds.claim(new ArtifactHolds.Claim(HOLDER, "ours"));
            holds.hold(reused, HOLDER);
            open.add(HOLDER);

            assertThat(survives(other, 91)).isFalse();
            assertThat(survives(reused, 91)).isTrue();
            new ArtifactFiles(stored, () -> false).fetch(reused, folder.resolve("fetched"));
            assertThat(folder.resolve("fetched")).hasContent("a");
            assertThat(stored.store().layout().artifacts()).doesNotExist();

            open.clear();
            assertThat(survives(reused, 91)).isFalse();
            assertThat(bucket.objects).isEmpty();
        }
    }

    @Test
    void anotherTemporalsRunGetsAWeekInWhichToBeRenewed() throws IOException {
        Artifact artifact = save("a", "theirs");

        assertThat(survives(artifact, 96)).isTrue();
        assertThat(survives(artifact, 98)).isFalse();
    }

    @Test
    void nothingIsRemovedWhileItIsUnknownWhetherTheRunIsOpen() throws IOException {
        Artifact artifact = save("a", "ours");
        ArtifactRetention cutOff = new ArtifactRetention(stored.store(), "ours", run -> {
            throw new Unavailable("no answer");
        });
        assertThatThrownBy(() -> cutOff.prune(Optional.empty(), start.plus(Duration.ofDays(91))))
                .hasMessage("no answer");

        Files.writeString(holds.claimFile(stored.store().layout().artifacts(MAKER)), "{\"run\":");
        assertThat(survives(artifact, 1_000)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"{}", "null", "{\"installation\": \"ours\"}", "{\"installation\": \"ours\", \"run\": {}}"})
    void aClaimThatLacksItsFieldsKeepsOnlyItsOwnArtifacts(String claim) throws IOException {
        Artifact artifact = save("a", "ours");
        Files.writeString(holds.claimFile(stored.store().layout().artifacts(MAKER)), claim);
        holds.claim(new ArtifactHolds.Claim(HOLDER, "ours"));
        assertThat(survives(artifact, 2)).isTrue();
        assertThat(survives(artifact, 1_000)).isTrue();
        assertThat(stored.store().layout().artifacts(HOLDER)).doesNotExist();
    }

    @Test
    void anOpenRunIsRenewedBeforeAnotherTemporalsShorterRetentionEnds() throws IOException {
        Artifact artifact = save("a", "ours");
        Path claim = holds.claimFile(stored.store().layout().artifacts(MAKER));
        Files.setLastModifiedTime(claim, FileTime.from(start.minus(Duration.ofDays(20))));
        open.add(MAKER);

        assertThat(survives(artifact, 0)).isTrue();
        new ArtifactRetention(stored.store(), "theirs", run -> false)
                .prune(Optional.of(new Retention(Duration.ofDays(7), null)), start);

        assertThat(stored.size(artifact.key())).isPresent();
    }

    @Test
    void temporalIsAskedOnceAboutARunThatHasClosed() throws IOException {
        Artifact artifact = save("a", "ours");
        List<RunRef> asked = new ArrayList<>();
        ArtifactRetention retention = new ArtifactRetention(stored.store(), "ours", run -> !asked.add(run));

        retention.prune(Optional.empty(), start.plus(Duration.ofDays(2)));
        retention.prune(Optional.empty(), start.plus(Duration.ofDays(3)));

        assertThat(asked).containsExactly(MAKER);
        assertThat(stored.size(artifact.key())).isPresent();
    }

    @Test
    void discardingOneItemLeavesAnotherWhoseShortHashIsTheSame() throws IOException {
        String step = "train-and-evaluate-each-regional-model-43";
        Artifact kept = save(step + "[3908]", "ours");

        holds.discard(new AttemptRef(MAKER, step + "[7782]", 1));

        assertThat(stored.size(kept.key())).isPresent();
    }
}
