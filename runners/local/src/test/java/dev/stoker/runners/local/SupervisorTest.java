package dev.stoker.runners.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.step.StepEnvironment;
import dev.stoker.activities.step.Supervisor;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.Task;
import dev.stoker.fixtures.Specs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class SupervisorTest {
    /** Takes a while to save its work, and says each SIGTERM that it gets. */
    private static final String JOB = """
            trap 'echo told; stopping=1' TERM
            echo working
            until [ -n "$stopping" ]; do sleep 0.05; done 2>/dev/null
            sleep 0.3
            echo saved
            """;

    @TempDir
    Path folder;

    private ProcessTree start(String... command) throws IOException {
        Files.writeString(folder.resolve("job.sh"), JOB);
        return new ProcessTree(
                new ProcessBuilder(Supervisor.around(List.of(command)))
                        .directory(folder.toFile())
                        .redirectErrorStream(true)
                        .redirectOutput(folder.resolve("log").toFile()),
                UUID.randomUUID().toString());
    }

    private List<String> log() throws IOException {
        return Files.readAllLines(folder.resolve("log"));
    }

    private int stopped(String shell, String script) throws IOException, InterruptedException {
        try (ProcessTree tree = start(shell, "-c", script)) {
            await().atMost(Duration.ofMinutes(1)).until(() -> log().contains("working"));
            tree.terminate(Duration.ofMinutes(1));
            return tree.process().waitFor();
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '#',
            value = {
                "sh # sh job.sh; echo after",
                "bash # sh job.sh; echo after",
                "sh # sh -c 'sh job.sh; echo after'; echo after",
                "sh # sh job.sh | tee /dev/null | cat; echo after",
                "bash # exec > >(tee /dev/null); sh job.sh; echo after",
                "sh # sh job.sh & wait; echo after",
                "sh # (sh job.sh &); sleep 600",
                "bash # set -m; sh job.sh; echo after"
            })
    void aProgramOfAScriptIsToldOnceAndWaitedFor(String shell, String script) throws Exception {
        assertThat(stopped(shell, script)).isEqualTo(143);
        assertThat(log()).containsExactly("working", "told", "saved");
    }

    @Test
    void aScriptThatHandlesTheSignalGivesItsOwnCode() throws Exception {
        assertThat(stopped("sh", "trap 'exit 7' TERM; sh job.sh")).isEqualTo(7);
    }

    @ParameterizedTest
    @ValueSource(strings = {"sh", "bash"})
    void argumentsInputAndTheExitCodePassThrough(String shell) throws Exception {
        try (ProcessTree tree =
                start(shell, "-c", "printf '[%s]' \"$0\" \"$@\"; cat; exit 3", "zero", "a b", "", "*")) {
            tree.process().getOutputStream().write('x');
            tree.process().getOutputStream().close();

            assertThat(tree.process().waitFor()).isEqualTo(3);
        }
        assertThat(log()).containsExactly("[zero][a b][][*]x");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sh", "bash"})
    void aKilledScriptGivesItsSignalAndNoLineOfTheSupervisor(String shell) throws Exception {
        try (ProcessTree tree = start(shell, "-c", "kill -KILL $$")) {
            assertThat(tree.process().waitFor()).isEqualTo(137);
        }
        assertThat(log()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"sh", "bash"})
    void aScriptCanStillBeInterrupted(String shell) throws Exception {
        // The build itself may have been started with SIGINT ignored.
        List<String> command = new ArrayList<>(List.of("perl", "-e", "$SIG{INT} = 'DEFAULT'; exec @ARGV", "--"));
        command.addAll(Supervisor.around(List.of(shell, "-c", "trap 'exit 5' INT; kill -INT $$")));

        assertThat(new ProcessBuilder(command).start().waitFor()).isEqualTo(5);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '#',
            quoteCharacter = '`',
            value = {
                "trap 'kill 0' EXIT # false",
                "kill -s TERM -- -$$ # false",
                "kill -0 $pid; kill -s 0 $pid; kill $$; pkill 0 # true"
            })
    void aScriptThatSignalsItsOwnGroupStaysFirst(String script, boolean supervised) {
        for (String fields : List.of("{script: %s}", "{command: [sh, -c], args: [%s]}")) {
            Task task = Specs.of(fields.formatted(Json.write(script))).task();
            assertThat(Supervisor.supervises(StepEnvironment.command(task))).isEqualTo(supervised);
        }
    }

    @Test
    void aProgramThatIsNoShellRunsAsItIs() {
        assertThat(Supervisor.around(List.of("/app/publish", "-c", "x"))).containsExactly("/app/publish", "-c", "x");
        assertThat(Supervisor.around(List.of())).isEmpty();
    }
}
