package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.runsource.FolderRuns;
import dev.stoker.client.runsource.IdClaim;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One id and no Temporal server. */
@Timeout(300)
class SameIdTest {
    @TempDir
    Path folder;

    /** Holds an id as a run does before it has any status to show, until its input ends. */
    public static final class Holder {
        private Holder() {}

        public static void main(String[] args) throws IOException {
            IdClaim claim = new FolderRuns(new Store(Path.of(args[0]))).claim("r");
            System.out.println("claimed");
            System.in.readAllBytes();
            claim.release();
        }
    }

    @Test
    void anIdIsRefusedFromTheMomentAnotherProcessHasItUntilThatIsKilled() throws Exception {
        Cli cli = new Cli(folder);
        Path store = folder.resolve("store");
        cli.env.put("STOKER_STORE", store.toString());
        String steps = "steps: {a: {script: 'echo ran >> \"$DIR/ran\"'}}";
        Process holder = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        Holder.class.getName(),
                        store.toString())
                .start();
        try {
            assertThat(holder.inputReader().readLine()).isEqualTo("claimed");

            Cli.Result refused = cli.run(steps);

            assertThat(refused.code()).isEqualTo(Exit.USAGE);
            assertThat(refused.err()).contains("a run with the id 'r' is still open");
            assertThat(folder.resolve("ran")).doesNotExist();
        } finally {
            holder.destroyForcibly().waitFor();
        }
        assertThat(cli.run(steps).code()).isEqualTo(Exit.OK);
        assertThat(folder.resolve("ran")).hasContent("ran");
    }

    @Test
    void aClaimKeepsOnlyItsOwnId() {
        FolderRuns runs = new FolderRuns(new Store(folder));
        IdClaim one = runs.claim("one");
        runs.claim("other").release();
        assertThatThrownBy(() -> runs.claim("one")).isInstanceOf(ConflictException.class);
        one.release();
        runs.claim("one").release();
    }
}
