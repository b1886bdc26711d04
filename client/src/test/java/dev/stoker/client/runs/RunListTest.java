package dev.stoker.client.runs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.RunSummary;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunListTest {
    private static final Instant START = Instant.parse("2026-03-10T12:00:00Z");

    @TempDir
    Path folder;

    private final List<String> notices = new ArrayList<>();

    private List<RunSummary> list(String store, RunQuery query) {
        try (StokerClient client =
                StokerClient.builder().storeAddress(store).notices(notices::add).build()) {
            return new RunList(client.backend(), query)
                    .withDropped(Stream.of(new RunSummary("held", "p", Phase.Running, START, null)));
        }
    }

    @Test
    void theStoreFillsTheRestWithRunsThatTemporalDoesNotHold() throws IOException {
        for (String id : List.of("held", "dropped")) {
            new SavedRuns(new Store(folder))
                    .save(RunStatus.builder(new RunRef(id, id, "p", "local", null), Phase.Failed)
                            .startedAt(START)
                            .endedAt(START)
                            .forTime(LocalDate.EPOCH, Instant.EPOCH)
                            .params(Map.of("long", "x".repeat(500)))
                            .build());
        }
        assertThat(list(folder.toString(), new RunQuery(null, null, 1)))
                .extracting(RunSummary::id)
                .containsExactly("held");
        assertThat(list(folder.toString(), new RunQuery(null, null, 5)))
                .extracting(RunSummary::id)
                .containsExactly("held", "dropped");
        assertThat(list(folder.toString(), new RunQuery("p", Phase.Failed, 5)))
                .singleElement()
                .satisfies(run -> {
                    assertThat(run.date()).isEqualTo(LocalDate.EPOCH);
                    assertThat(run.params().get("long")).asString().hasSize(200).endsWith("...");
                    assertThat(run.paramsShortened()).isTrue();
                });
    }

    @Test
    void aStoreThatCannotBeReadIsReported() {
        assertThat(list("s3://", new RunQuery(null, null, 5))).hasSize(1);
        assertThat(notices).singleElement().asString().contains("dropped are left out");
    }

    @Test
    void aDroppedIdShowsOnlyItsLastRunAsItDidInTemporal() throws IOException {
        for (Phase phase : List.of(Phase.Failed, Phase.Succeeded)) {
            Instant start = phase == Phase.Failed ? START.minusSeconds(200_000) : START;
            new SavedRuns(new Store(folder))
                    .save(RunStatus.builder(new RunRef("day", phase.name(), "p", "local", null), phase)
                            .startedAt(start)
                            .endedAt(start)
                            .build());
        }

        assertThat(list(folder.toString(), new RunQuery(null, null, 5)))
                .extracting(RunSummary::phase)
                .containsExactly(Phase.Running, Phase.Succeeded);
        assertThat(list(folder.toString(), new RunQuery(null, Phase.Failed, 5))).isEmpty();
    }
}
