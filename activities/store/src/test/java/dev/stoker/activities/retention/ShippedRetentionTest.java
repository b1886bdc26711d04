package dev.stoker.activities.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.RunArchive;
import dev.stoker.activities.store.SavedInput;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShippedRetentionTest {
    private final Instant now = Instant.now();
    private Store store;
    private ShippedRetention ours;

    @BeforeEach
    void open(@TempDir Path folder) {
        store = new Store(folder);
        ours = new ShippedRetention(store, "ours");
    }

    private Path file(String hash, int days) throws IOException {
        Path file = store.files().resolve(hash);
        store.write(file, new byte[1]);
        return Files.setLastModifiedTime(file, FileTime.from(now.minus(Duration.ofDays(days))));
    }

    @Test
    void onlyAFileThatIsOldAndNotNeededGoes() throws IOException {
        Path quarterly = file("quarterly", 91);
        Path recent = file("recent", 89);
        file("forgotten", 91);
        ours.prune(() -> Set.of("quarterly"), now);
        assertThat(Disk.list(store.files())).containsExactly(quarterly, recent);
        assertThat(quarterly.toFile().lastModified()).isEqualTo(now.toEpochMilli());
    }

    @Test
    void theFilesOfASavedRunLastAsLongAsItDoes() throws IOException {
        RunRef run = new RunRef("r", "key", "p", "local", null);
        new RunArchive(store)
                .save(run, new SavedInput("first", null, "", Map.of("a.py", "small"), Map.of("b.jar", "large")));
        List<Path> files = List.of(file("large", 91), file("small", 91));
        ours.prune(Set::of, now);
        assertThat(Disk.list(store.files())).isEqualTo(files);

        Instant later = now.plus(Duration.ofDays(91));
        Retention.prune(store, Optional.empty(), later);
        ours.prune(Set::of, later);
        assertThat(Disk.list(store.files())).isEmpty();
    }

    @Test
    void nothingGoesUnlessTemporalHasAnswered() throws IOException {
        Path file = file("quarterly", 400);
        Retention.prune(store, Optional.empty(), now);
        assertThatThrownBy(() -> ours.prune(
                        () -> {
                            throw new Unavailable("Temporal is down");
                        },
                        now))
                .isInstanceOf(Unavailable.class);
        assertThat(file).exists();
    }

    @Test
    void everyTemporalThatUsesTheStoreMustGiveAFileUp() throws IOException {
        ShippedRetention theirs = new ShippedRetention(store, "theirs");
        theirs.prune(Set::of, now);
        Path needed = file("needed", 91);
        Path forgotten = file("forgotten", 91);

        ours.prune(Set::of, now);
        assertThat(Disk.list(store.files())).containsExactly(forgotten, needed);

        theirs.prune(() -> Set.of("needed"), now);
        ours.prune(Set::of, now);
        assertThat(Disk.list(store.files())).containsExactly(needed);
    }

    @Test
    void aFileThatIsShippedAgainMeanwhileStays() throws IOException {
        Path file = file("again", 91);
        ours.prune(
                () -> {
                    assertThat(file.toFile().setLastModified(now.toEpochMilli()))
                            .isTrue();
                    return Set.of();
                },
                now);
        assertThat(file).exists();
    }
}
