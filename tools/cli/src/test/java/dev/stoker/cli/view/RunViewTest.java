package dev.stoker.cli.view;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.client.records.RunRecord;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunViewTest {
    @Test
    void theHeaderHasTheDateAndTheVersionOfARunThatHasThem() {
        RunStatus run = RunStatus.builder(new RunRef("r", "key", "p", "local", null), Phase.Running)
                .build();
        assertThat(RunView.header(run, Instant.EPOCH)).endsWith("local");
        assertThat(RunView.header(
                        run.toBuilder()
                                .forTime(LocalDate.EPOCH, Instant.EPOCH)
                                .version("3")
                                .build(),
                        Instant.EPOCH))
                .endsWith("local  for 1970-01-01  version 3");
    }

    @Test
    void rowsThatSayTheSameAreCountedAndOneThatDiffersIsShown(@TempDir Path folder) {
        List<Map<String, String>> steps = IntStream.range(0, 900)
                .mapToObj(i -> Map.of(
                        "name",
                        "each[" + i + "]",
                        "phase",
                        "Failed",
                        "cause",
                        "ExitCode",
                        "message",
                        "exited with code " + (i == 700 ? 2 : 1)))
                .toList();
        RunStatus run = Json.read(Json.write(Map.of("id", "r", "phase", "Failed", "steps", steps)), RunStatus.class);

        assertThat(RunView.lines(new RunRecord(run, new Store(folder)), Instant.EPOCH))
                .hasSizeLessThan(15)
                .contains("and 894 more like 'each[0]', up to 'each[899]'")
                .anyMatch(line -> line.startsWith("each[700]") && line.endsWith("code 2"));
    }
}
