package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whole runs, with the in-memory Temporal and real processes. */
@Timeout(300)
class LocalRunTest {
    private static final String STRAYS = """
            steps:
              a:
                script: |
                  sleep 600 & echo $! >> "$DIR/pids"
                  (setsid sleep 600 & echo $! >> "$DIR/pids")
                  (env -i sleep 600 & echo $! >> "$DIR/pids")
                  %s
            """;

    private Cli cli;

    @BeforeEach
    void makeCli(@TempDir Path folder) {
        cli = new Cli(folder);
    }

    @Test
    void aFailedRunShowsItsCauseAndLastLines() throws IOException {
        Cli.Result result = cli.run("""
                steps:
                  good: {script: echo n=1 > "$STOKER_OUTPUT"}
                  bad: {needs: good, retry: {attempts: 2, delay: 0s}, script: 'printf "try $STOKER_ATTEMPT \\033[31mred\\033]0;title\\n" >&2; exit 3'}
                  after: {needs: bad, script: 'true'}
                """);
        assertThat(result.code()).isEqualTo(1);
        assertThat(result.out()
                        .replaceAll("\\d[\\d.]*s\\b", "T")
                        .replaceAll("\\d{4}-\\d\\d-\\d\\d", "D")
                        .replaceAll(" +", " "))
                .isEqualTo(Files.readString(Path.of("src/test/resources/failed-run.txt")));
        assertThat(result.err())
                .contains("will not outlive this process")
                .containsSubsequence(
                        "good: started", "good: Succeeded", "bad: started", "bad (attempt 2): started", "bad: Failed")
                .doesNotContain("\u001b");
        assertThat(cli.stoker("status", "r", "--json").status().phase()).isEqualTo(Phase.Failed);
        assertThat(cli.stoker("status", "r", "--watch").code()).isEqualTo(1);
        assertThat(cli.stoker("list").out()).containsPattern("r +p +Failed .* \\d{4}-\\d\\d-\\d\\d\n");
        assertThat(cli.stoker("logs", "r", "bad", "--attempt", "2").out())
                .isEqualTo("bad#2 | try 2 red\\x1b]0;title\n");
        assertThat(cli.stoker("logs", "r", "bda").code()).isEqualTo(2);
    }

    @Test
    void aTerminalGetsATableThatIsRedrawn() {
        cli.rows = 24;
        assertThat(cli.run("steps: {a: {script: sleep 2}}").err())
                .containsPattern("a +\u001b\\[36mRunning")
                .contains("\u001b[3A\u001b[J")
                .doesNotContain("a: started");
    }

    @ParameterizedTest
    @CsvSource({"true,Succeeded", "false,Failed"})
    void noProcessOutlivesItsStep(String last, Phase phase) {
        assertThat(cli.run(STRAYS.formatted(last), "--json").status().phase()).isEqualTo(phase);
        assertThat(cli.pids(3)).noneMatch(Cli::runs);
        assertThat(Store.list(Store.fromEnvironment(cli.env).local())).isEmpty();
    }

    @Test
    void noProcessOutlivesAKilledStoker() throws IOException {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        ProcessBuilder builder = new ProcessBuilder(
                java,
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "run",
                cli.file("p.yaml", "name: p\n" + STRAYS.formatted("wait")),
                "--id",
                "r");
        builder.environment().clear();
        builder.environment().putAll(cli.env);
        Process stoker = builder.redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
        List<Long> pids = cli.pids(3);
        await().atMost(Duration.ofMinutes(1))
                .until(() -> cli.stoker("status", "r").code() == 0);
        stoker.destroyForcibly().onExit().join();
        await().atMost(Duration.ofMinutes(1)).until(() -> pids.stream().noneMatch(Cli::runs));
        assertThat(cli.stoker("status", "r", "--json").status().phase()).isEqualTo(Phase.Cancelled);
        assertThat(cli.stoker("gc").out()).startsWith("removed folder");
    }

    @Test
    void anInterruptCancelsAndStillRunsFinally() {
        CompletableFuture<Cli.Result> run =
                cli.runInBackground(STRAYS.formatted("trap 'exit 0' TERM; wait") + "finally: {z: {script: 'true'}}");
        List<Long> pids = cli.pids(3);
        cli.interrupts.raise();
        assertThat(run.join().code()).isEqualTo(130);
        assertThat(run.join().status().steps())
                .map(StepStatus::phase)
                .containsExactly(Phase.Cancelled, Phase.Succeeded);
        assertThat(pids).noneMatch(Cli::runs);
    }

    @Test
    void aTimeoutStopsAStepThatExitsZeroWhenStopped() {
        assertThat(cli.run("steps: {a: {timeout: 1s, script: \"trap 'exit 0' TERM; sleep 600 & wait\"}}", "--json")
                        .status()
                        .cause())
                .isEqualTo(Cause.Timeout);
    }

    @Test
    void anotherTerminalCanApproveAndCancel() {
        CompletableFuture<Cli.Result> run = cli.runInBackground(
                "steps: {gate: {approval: {}}, a: {needs: gate, script: echo $$ >> \"$DIR/pids\"; sleep 600}}");
        await().atMost(Duration.ofMinutes(1))
                .until(() ->
                        cli.stoker("approve", "r", "gate", "--comment", "fine").code() == 0);
        cli.pids(1);
        assertThat(cli.run("steps: {a: {script: 'true'}}").err()).contains("still open");
        assertThat(cli.stoker("cancel", "r", "--wait").code()).isZero();
        assertThat(run.join().code()).isEqualTo(1);
        assertThat(run.join().status().steps().get(0).outputs()).containsEntry("comment", "fine");
    }

    @Test
    void secretsComeFromThisMachineAndAreMasked() {
        String yaml =
                "steps: {a: {env: {TOKEN: {secret: warehouse, key: token}}, script: 'echo \"is $TOKEN\"; exit 1'}}";
        assertThat(cli.run(yaml).out()).contains("Misconfigured", "secrets/warehouse/token, or export TOKEN");
        cli.env.put("TOKEN", "hunter22");
        assertThat(cli.run(yaml).out()).contains("| is ***").doesNotContain("hunter22");
    }

    @Test
    void theCacheMissesWhenAnythingThatMattersChanges() {
        String yaml =
                "params: {p: x}\nsteps: {a: {cache: {key: k, ttl: 1h}, files: in.txt, env: {P: '${{ params.p }}'}, script: 'echo v=1 > \"$STOKER_OUTPUT\"'}}";
        BiFunction<String, String, StepStatus> step = (text, param) ->
                cli.run(text, "--json", "-p", "p=" + param).status().steps().get(0);
        cli.file("in.txt", "one");
        assertThat(step.apply(yaml, "x").cached()).isFalse();
        assertThat(step.apply(yaml, "x"))
                .matches(hit -> hit.cached() && hit.outputs().equals(Map.of("v", "1")));
        assertThat(step.apply(yaml, "y").cached()).isFalse();
        assertThat(step.apply(yaml.replace("key: k", "key: j"), "x").cached()).isFalse();
        assertThat(step.apply(yaml.replace("1h", "1ms"), "x").cached()).isFalse();
        cli.file("in.txt", "two");
        assertThat(step.apply(yaml, "x").cached()).isFalse();
    }

    @Test
    void aPoolLimitsStepsWithNoServerToo() {
        assertThat(cli.run(
                                "pools: {one: 1}\nsteps: {a: {forEach: {range: 4}, pool: one, script: 'mkdir \"$DIR/held\"; sleep 0.2; rmdir \"$DIR/held\"'}}")
                        .code())
                .isZero();
    }

    @Test
    void aLogThatCannotBeSavedChangesNoResult() throws IOException {
        cli.file(
                Files.createDirectories(Store.fromEnvironment(cli.env).root())
                        .resolve("runs")
                        .toString(),
                "in the way");
        assertThat(cli.run("steps: {a: {script: seq 100000}}", "--json")
                        .status()
                        .phase())
                .isEqualTo(Phase.Succeeded);
    }
}
