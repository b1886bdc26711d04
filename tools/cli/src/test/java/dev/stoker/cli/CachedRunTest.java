package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class CachedRunTest {
    private static final String STEPS = """
            steps:
              plain: {cache: v1, outputs: [n], script: 'echo n=1 >> "$STOKER_OUTPUT"'}
              items: {cache: v1, forEach: [a, b], parallelism: 1, outputs: [who], script: 'echo "who=$STOKER_STEP" >> "$STOKER_OUTPUT"'}
              lacking: {cache: v1, outputs: [n], script: 'test ! -e "$DIR/mended" || echo n=2 >> "$STOKER_OUTPUT"'}
            """;

    /** What version 0.1.0 left in the cache after a run of those steps. Only the first is right. */
    private static final Map<String, Map<String, String>> OLD_ENTRIES = Map.of(
            "ba16d2739a37489c8d364ed22895610c11001061", Map.of("n", "1"),
            "ecae081db97c2ba6ff76efd1c6f45d461c686681", Map.of("who", "items[0]"),
            "7f4ad4a327a0aab6f420d28eebc8b41f3f7bcdf4", Map.of());

    @Test
    void onlyRightEntriesOfAnOlderVersionStandInAndEachItemHasItsOwn(@TempDir Path folder) throws IOException {
        Cli cli = new Cli(folder);
        Store store = Store.fromEnvironment(cli.env);
        Instant now = Instant.now();
        for (Map.Entry<String, Map<String, String>> entry : OLD_ENTRIES.entrySet()) {
            store.writeJson(
                    store.cache().resolve(entry.getKey() + ".json"),
                    Map.of("run", "old", "at", now, "expires", now.plusSeconds(3_600), "outputs", entry.getValue()));
        }
        cli.file("mended", "");

        RunStatus first = cli.run(STEPS, "--json").status();
        RunStatus second = cli.run(STEPS, "--json").status();

        assertThat(first.steps()).map(StepStatus::cached).containsExactly(true, false, false, false);
        assertThat(second.steps()).allMatch(StepStatus::cached);
        for (RunStatus run : new RunStatus[] {first, second}) {
            assertThat(run.phase()).isEqualTo(Phase.Succeeded);
            assertThat(run.steps())
                    .flatMap(step -> step.outputs().values())
                    .containsExactly("1", "items[0]", "items[1]", "2");
        }
    }
}
