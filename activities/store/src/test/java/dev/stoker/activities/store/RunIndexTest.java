package dev.stoker.activities.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunIndexTest {
    private static final Instant NOW = Instant.parse("2026-03-10T12:00:00Z");
    private static final RunIndex.Filter ALL = new RunIndex.Filter(null, null, Set.of());

    @TempDir
    Path folder;

    private static RunStatus run(String id, String pipeline, Phase phase, int hoursAgo) {
        Instant start = NOW.minus(Duration.ofHours(hoursAgo));
        return RunStatus.builder(new RunRef(id, "k" + id, pipeline, "local", null), phase)
                .startedAt(start)
                .endedAt(start.plusSeconds(1))
                .params(Map.of("id", id))
                .build();
    }

    /** The released version saves a status and nothing else. */
    private static void saveAsReleased(Store store, RunStatus run) throws IOException {
        Path file = store.layout().status(run.ref().orElseThrow());
        store.writeJson(file, run);
        store.mirror().push(file);
    }

    private static List<String> ids(Store store, RunIndex.Filter filter) {
        return new RunIndex(store)
                .list(filter, NOW)
                .map(entry -> entry.run().id())
                .toList();
    }

    @Test
    void runsComeNewestFirstAndEachAsItLastClosed() throws IOException {
        Store store = new Store(folder);
        RunStatus failed = run("b", "p", Phase.Failed, 30);
        for (RunStatus run : List.of(
                failed,
                run("a", "p", Phase.Failed, 1),
                run("c", "q.json", Phase.Succeeded, 31),
                failed.toBuilder().phase(Phase.Succeeded).endedAt(NOW).build())) {
            new SavedRuns(store).publish(run);
        }

        assertThat(ids(store, ALL)).containsExactly("a", "b", "c");
        assertThat(ids(store, new RunIndex.Filter(null, Phase.Failed, Set.of())))
                .containsExactly("a");
        assertThat(ids(store, new RunIndex.Filter("p", null, Set.of("a")))).containsExactly("b");
    }

    @Test
    void aFolderTakesInTheRunsOfAnOlderVersionAndDropsThoseThatAreGone() throws IOException {
        Store store = new Store(folder);
        IndexWriter writer = new IndexWriter(store);
        for (String id : List.of("a", "b")) {
            writer.expect(id);
            new SavedRuns(store).save(run(id, "p", Phase.Succeeded, id.charAt(0) - 'a'));
        }
        assertThat(writer.isComplete()).isTrue();

        saveAsReleased(store, run("old", "p", Phase.Failed, 100));
        // The clock of a file system is too coarse to tell that change from the one before.
        Files.setLastModifiedTime(store.runs(), FileTime.from(NOW));
        writer.expect("c");
        assertThat(ids(store, ALL)).containsExactly("a", "b", "old");
        assertThat(writer.isComplete()).isTrue();

        Disk.deleteTree(store.runs("old"));
        assertThat(ids(store, ALL)).containsExactly("a", "b");
        writer.update(Instant.now().plus(Duration.ofDays(2)));
        assertThat(store.entries(store.layout().index()))
                .noneMatch(file -> file.key().contains("2026-03-06"));
    }

    @Test
    void aBucketIsReadOnlyAsFarAsTheListGoes() throws IOException {
        try (Bucket bucket = new Bucket()) {
            Store worker = bucket.storeIn(folder.resolve("worker"));
            saveAsReleased(worker, run("old", "p", Phase.Failed, 100));
            assertThat(ids(bucket.storeIn(folder.resolve("early")), ALL)).containsExactly("old");

            new SavedRuns(worker).publish(run("a", "p", Phase.Succeeded, 1));
            new IndexWriter(worker).update(NOW);
            Store reader = bucket.storeIn(folder.resolve("reader"));
            assertThat(new RunIndex(reader).list(ALL, NOW).limit(1).toList())
                    .singleElement()
                    .satisfies(entry -> assertThat(entry.label().params()).containsEntry("id", "a"));
            assertThat(reader.entries(reader.root()))
                    .as("the files that were fetched")
                    .hasSize(1);
            assertThat(ids(reader, ALL)).containsExactly("a", "old");

            bucket.objects.remove("v1/runs/old/kold/status.json");
            new IndexWriter(worker).update(NOW);
            assertThat(ids(reader, ALL)).containsExactly("a");
        }
    }
}
