package dev.stoker.activities.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResultCacheTest {
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
    private static final String SHOWS_LABELS =
            "pod: {spec: {containers: [{name: main, env: [{name: L, valueFrom: {fieldRef: {fieldPath: \"metadata.labels['l']\"}}}]}]}}";

    @TempDir
    Path folder;

    private ResultCache cache() {
        return new ResultCache(new Store(folder));
    }

    /** The step declares the output {@code must}, and another step reads {@code read}. */
    private static AttemptSpec spec(String name, String fields) {
        AttemptSpec base = Specs.of("{script: x, cache: k, " + fields.replace("SHOWS_LABELS", SHOWS_LABELS) + "}");
        return new AttemptSpec(
                new AttemptRef(base.ref().run(), name, 1),
                base.task(),
                Map.of(),
                Map.of(),
                "",
                null,
                List.of("must", "read"),
                null,
                false,
                true,
                null,
                null,
                null,
                List.of("must"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a[0]      | image: i                    | a[0]      | image: i                    | true
            a[0]      | image: i                    | a[1]      | image: i                    | false
            a[0]      | image: i                    | a         | image: i                    | false
            call[0]/a | image: i                    | call[1]/a | image: i                    | false
            a         | serviceAccount: one         | a         | serviceAccount: other       | false
            a         | serviceAccount: one         | a         | retry: 3                    | false
            a         | runAsUser: 1                | a         | runAsUser: 2                | false
            a         | labels: {l: x}              | a         | labels: {l: y}              | true
            a         | labels: {l: x}, SHOWS_LABELS | a        | labels: {l: y}, SHOWS_LABELS | false
            a         | resources: {memory: 1Gi}    | a         | retry: 3                    | true
            """)
    void aResultStandsInOnlyForAStepThatSeesTheSame(
            String name, String fields, String laterName, String laterFields, boolean standsIn) throws IOException {
        cache().put(spec(name, fields), "", Outcome.succeeded(Map.of("must", "1", "read", "2")), NOW);
        assertThat(cache().find(spec(laterName, laterFields), "", NOW).isPresent())
                .isEqualTo(standsIn);
    }

    @ParameterizedTest
    @CsvSource({"a, must, false", "a, read, false", "a[0], must, true", "a[0], read, false", "c[0]/a, must, false"})
    void aResultThatLacksANeededOutputIsNotKept(String name, String given, boolean kept) throws IOException {
        AttemptSpec spec = spec(name, "image: i");
        cache().put(spec, "", Outcome.succeeded(Map.of(given, "1")), NOW);
        assertThat(Disk.list(cache().store().cache())).hasSize(kept ? 1 : 0);
        assertThat(cache().find(spec, "", NOW).isPresent()).isEqualTo(kept);
    }

    @Test
    void anEntryThatLostAPrintedOutputIsPassedOver() throws IOException {
        AttemptSpec spec = spec("a", "image: i");
        Store store = cache().store();
        store.writeJson(
                store.cache().resolve(CacheKey.of(spec) + ".json"),
                new ResultCache.Entry("old", NOW, NOW.plusSeconds(60), Map.of("must", "1"), null, Map.of()));
        assertThat(cache().find(spec, "", NOW)).isEmpty();
    }

    @Test
    void twoClustersShareNoResult() throws IOException {
        AttemptSpec spec = spec("a", "image: i");
        cache().put(spec, "https://staging", Outcome.succeeded(Map.of("must", "1", "read", "2")), NOW);
        assertThat(cache().find(spec, "https://staging", NOW)).isPresent();
        assertThat(cache().find(spec, "https://production", NOW)).isEmpty();
    }
}
