package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class ArtifactsRunTest {
    private Cli cli;
    private Store store;

    @BeforeEach
    void open(@TempDir Path folder) {
        cli = new Cli(folder);
        store = Store.fromEnvironment(cli.env);
    }

    private Path stored(RunStatus run, String step) {
        return store.root()
                .resolve(run.step(step).orElseThrow().artifacts().get("m").key());
    }

    @Test
    void filesAndFoldersAreGatheredListedAndFetched() throws IOException {
        RunStatus run = cli.run("""
                steps:
                  parts: {forEach: [a, b], artifacts: [m], script: 'printf "$STOKER_STEP" > "$STOKER_ARTIFACTS/m"'}
                  none: {forEach: {range: 0}, artifacts: [m], script: 'false'}
                  join:
                    needs: [parts, none]
                    inputs: {all: parts/m, empty: none/m}
                    artifacts: [m]
                    script: cp -R "$STOKER_INPUTS" "$STOKER_ARTIFACTS/m"
                """, "--json").status();
        Path out = cli.folder.resolve("out");

        assertThat(cli.stoker("status", "r").out()).contains("Artifacts:\n  parts[0]/m  2Ki");
        assertThat(cli.stoker("artifacts", "r", "parts").out())
                .contains("parts[1]")
                .doesNotContain("join");
        assertThat(cli.stoker("artifacts", "r", "jion").err()).contains("did you mean 'join'?");
        assertThat(cli.stoker("artifacts", "r", "--output", out.toString()).code())
                .isZero();
        assertThat(out.resolve("parts/0/m")).hasContent("parts[0]");
        assertThat(out.resolve("join/m/all/1")).hasContent("parts[1]");
        assertThat(out.resolve("join/m/empty")).isEmptyDirectory();
        assertThat(cli.stoker("artifacts", "r", "-o", out.toString()).err()).contains("parts/0/m exists");

        Files.copy(stored(run, "parts[1]"), stored(run, "parts[0]"), StandardCopyOption.REPLACE_EXISTING);
        Cli.Result damaged = cli.stoker("artifacts", "r", "parts[0]", "-o", out + "2");
        assertThat(damaged.code()).isEqualTo(3);
        assertThat(damaged.err()).contains("the artifact 'm' of 'parts[0]' is damaged in the store: its SHA-256");
        assertThat(cli.folder.resolve("out2/parts/0/m")).doesNotExist();

        Files.delete(stored(run, "join"));
        assertThat(cli.stoker("artifacts", "r", "join", "--json").out()).contains("\"stored\" : false");
    }

    @Test
    void aFetchThatFailsOrIsInterruptedLeavesNothingInTheWayOfTheNext() throws Exception {
        RunStatus run = cli.run("""
            steps:
              a: {artifacts: [m], script: 'echo a > "$STOKER_ARTIFACTS/m"'}
              b: {needs: a, artifacts: [m], script: 'echo b > "$STOKER_ARTIFACTS/m"'}
            """, "--json").status();
        Path out = cli.folder.resolve("out");
        String[] fetch = {"artifacts", "r", "-o", out.toString()};
        Path blob = stored(run, "b");
        Path saved = Files.move(blob, cli.folder.resolve("saved"));
        assertThat(cli.stoker(fetch).err()).contains("'m' of 'b' is not in the store");
        assertThat(out).doesNotExist();

        Files.copy(stored(run, "a"), blob);
        assertThat(cli.stoker(fetch).err()).contains("'m' of 'b' is damaged");
        assertThat(out.resolve("a")).isEmptyDirectory();

        // As a pipe, the stored file holds the fetch in the middle of it.
        Files.delete(blob);
        assertThat(new ProcessBuilder("mkfifo", blob.toString()).start().waitFor())
                .isZero();
        try (RandomAccessFile pipe = new RandomAccessFile(blob.toFile(), "rw")) {
            CompletableFuture<Cli.Result> fetching =
                    CompletableFuture.supplyAsync(() -> cli.stoker(fetch), work -> new Thread(work).start());
            await().atMost(Duration.ofMinutes(2))
                    .until(() -> out.resolve("b").toFile().list().length > 0);
            cli.interrupts.raise();
            pipe.write(0);
            assertThat(fetching.get().code()).isEqualTo(130);
        }
        assertThat(out.resolve("b")).isEmptyDirectory();

        Files.move(saved, blob, StandardCopyOption.REPLACE_EXISTING);
        assertThat(new Cli(cli.folder).stoker(fetch).code()).isZero();
        assertThat(out.resolve("b/m")).hasContent("b");
    }

    @Test
    void whatCannotBeSavedOrFetchedFailsItsStep() {
        RunStatus run = cli.run("""
                steps:
                  lazy: {artifacts: [m], script: 'true'}
                  link: {artifacts: [good, m], script: 'cd "$STOKER_ARTIFACTS"; touch good; mkdir m; ln -s "$DIR" m/out'}
                  made: {artifacts: [m], script: 'touch "$STOKER_ARTIFACTS/m"'}
                  prune: {needs: made, script: 'rm "$DIR"/.local/state/stoker/v1/artifacts/*/made-*/1/m'}
                  reader: {needs: prune, inputs: {in: made/m}, script: 'true'}
                """, "--json").status();

        assertThat(run.steps())
                .map(StepStatus::cause)
                .containsExactly(Cause.BadArtifact, Cause.BadArtifact, null, null, Cause.InputLost);
        assertThat(run.step("lazy").orElseThrow().message()).contains("write the file or folder $STOKER_ARTIFACTS/m");
        assertThat(run.step("reader").orElseThrow().message())
                .startsWith("its input 'in' is not in the store")
                .contains("rerun with --step");
        assertThat(store.entries(store.layout().artifacts()))
                .singleElement()
                .matches(file -> file.key().endsWith("run.json"));
    }

    @Test
    void theCacheFollowsTheContentOfInputsAndRestoresWhatIsStillStored() throws IOException {
        String steps = """
                steps:
                  source: {artifacts: [m], script: 'cp "$DIR/data" "$STOKER_ARTIFACTS/m"'}
                  copy: {needs: source, cache: v1, inputs: {in: source/m}, artifacts: [m], script: 'cp "$STOKER_INPUTS/in" "$STOKER_ARTIFACTS/m"'}
                  check: {needs: copy, inputs: {in: copy/m}, script: 'cmp "$STOKER_INPUTS/in" "$DIR/data"'}
                """;
        cli.file("data", "one");
        RunStatus first = cli.run(steps, "--json").status();
        RunStatus same = cli.run(steps, "--json").status();
        assertThat(stored(first, "copy").resolveSibling("held." + same.key())).exists();
        Files.delete(stored(first, "copy"));
        RunStatus gone = cli.run(steps, "--json").status();
        cli.file("data", "two");
        RunStatus changed = cli.run(steps, "--json").status();

        assertThat(List.of(first, same, gone, changed))
                .allMatch(run -> run.phase() == Phase.Succeeded)
                .map(run -> run.step("copy").orElseThrow().cached())
                .containsExactly(false, true, false, false);
    }
}
