package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The distribution archive, away from the checkout. */
@StartsSpark
class ArchiveIT {
    @Test
    void aUserWhoIsNotRootRunsTheExamplesFromAPathWithASpace(@TempDir Path folder) throws IOException {
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
        // The user gets a Spark of their own, so that the test fetches none.
        Processes.run(
                        System.getenv(),
                        List.of(
                                "bash",
                                "-ec",
                                "cp tools/cli/target/stoker-*.tar.gz \"$0/stoker.tar.gz\"; cp -R \"$1\" \"$0/spark\"; chmod -R a+rX \"$0\"",
                                folder.toString(),
                                installedSpark().toString()))
                .ok();
        List<String> command = new ArrayList<>(
                System.getProperty("user.name").equals("root")
                        ? List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
                        : List.of());
        command.addAll(List.of("bash", "-ec", """
            mkdir -p "$HOME/my tools" "$HOME/bin"; cd "$HOME"
            tar -xzf ../stoker.tar.gz -C "my tools"; chmod -R a-w "my tools"; trap 'chmod -R u+w "$HOME"' EXIT
            ln -s "$HOME/my tools"/stoker-*/bin/stoker bin/; PATH=$HOME/bin:$PATH
            stoker run "my tools"/stoker-*/examples/loans.yaml
            stoker init "new one"; stoker validate "new one/pipeline.yaml"
            source "my tools"/stoker-*/completion/stoker.bash
            COMP_WORDS=(stoker doc) COMP_CWORD=1 COMP_LINE='stoker doc'; _complete_stoker || true; echo "completed ${COMPREPLY[*]}"
            """));
        Map<String, String> env = Map.of(
                "PATH",
                "/usr/local/bin:/usr/bin:/bin",
                "HOME",
                folder.resolve("home").toString(),
                "SPARK_HOME",
                folder.resolve("spark").toString(),
                "JAVA_TOOL_OPTIONS",
                Jobs.QUICK_START,
                "JAVA_HOME",
                System.getProperty("java.home"));

        assertThat(Processes.run(env, command).ok().out())
                .contains(Jobs.loanTotals())
                .contains("completed doctor");
    }

    /** The one that a local PySpark step has fetched, or now fetches. */
    private static Path installedSpark() {
        String file = Jobs.python(
                "4.3.0",
                "name: where\nsteps: {job: {spark: {main: job.py}}}",
                "import os; open(os.environ['STOKER_OUTPUT'], 'w').write('home=' + os.environ['SPARK_HOME'])");
        return Path.of(Stack.shared()
                .stoker("run", file, "--on", "local", "--json")
                .ok()
                .status()
                .step("job")
                .orElseThrow()
                .outputs()
                .get("home"));
    }
}
