package dev.stoker.activities.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.store.Bucket;
import dev.stoker.activities.store.Store;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RetentionTest {
    @TempDir
    Path folder;

    @Test
    void aProcessWithoutTheSettingKeepsToTheStoresOwn() throws IOException {
        Store store = new Store(folder);
        AttemptRef attempt = new AttemptRef(new RunRef("r", "k", "p", "local", null), "a", 1);
        Path log = store.log(attempt, "step");
        Path usage = store.usage(attempt, "step");
        store.write(log, new byte[1]);
        store.write(usage, new byte[1]);
        Instant now = Instant.now();

        Retention.prune(store, Retention.fromEnvironment(Map.of("STOKER_RETENTION", "200d")), now);
        Retention.prune(store, Retention.fromEnvironment(Map.of("STOKER_USAGE_RETENTION", "forever")), now);
        Retention.prune(store, Optional.empty(), now.plus(Duration.ofDays(199)));
        assertThat(log).exists();

        Retention.prune(store, Optional.empty(), now.plus(Duration.ofDays(201)));
        assertThat(store.runs()).isEmptyDirectory();
        assertThat(usage).exists();
    }

    @Test
    void aDamagedSettingPrunesNothingUntilBothAreSetAgain() throws IOException {
        Store store = new Store(folder);
        Path log = store.runs().resolve("step.log");
        store.write(log, new byte[1]);
        store.write(store.layout().retention(), new byte[0]);
        Instant later = Instant.now().plus(Duration.ofDays(100));

        assertThatThrownBy(() -> Retention.prune(store, Optional.empty(), later))
                .hasMessageContaining("retention.json is damaged");
        assertThat(log).exists();

        Retention.prune(store, Optional.of(new Retention(Duration.ofDays(1), Duration.ofDays(1))), later);
        assertThat(log).doesNotExist();
    }

    @Test
    void theCopyOfAShippedFileGoesOnlyOnceTheBucketHasIt() throws IOException {
        try (Bucket bucket = new Bucket()) {
            Store store = bucket.storeIn(folder);
            Path file = store.files().resolve("abc");
            store.write(file, new byte[1]);
            Retention.prune(store, Optional.empty(), Instant.now().plus(Duration.ofDays(8)));
            assertThat(file).doesNotExist();
            assertThat(bucket.objects).containsKey("v1/files/abc");
        }
    }

    @Test
    void theOldPartOfAShippedFileGoes() throws IOException {
        Store store = new Store(folder);
        Path whole = store.files().resolve("abc");
        store.write(whole, new byte[1]);
        Path part = store.part(whole);
        store.write(part, new byte[1]);
        Retention.prune(store, Optional.empty(), Instant.now());
        assertThat(part).exists();

        Retention.prune(store, Optional.empty(), Instant.now().plus(Duration.ofDays(8)));
        assertThat(part).doesNotExist();
        assertThat(whole).exists();
    }

    @Test
    void zeroIsRefused() {
        assertThatThrownBy(() -> Retention.fromEnvironment(Map.of("STOKER_RETENTION", "0s")))
                .hasMessageContaining("STOKER_RETENTION");
    }
}
