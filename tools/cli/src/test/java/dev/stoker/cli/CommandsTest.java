package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandsTest {
    private Cli cli;

    @BeforeEach
    void makeCli(@TempDir Path folder) {
        cli = new Cli(folder);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            rnu                          | 2 | run
            run                          | 2 | Missing required
            run absent.yaml              | 2 | absent.yaml: error: cannot read it: no such file
            run FILE -p n                | 2 | NAME=VALUE
            run FILE -p n=x              | 2 | not a whole number
            run FILE --on mars           | 2 | local, kubernetes
            run FILE --on kubernetes     | 2 | needs an image
            run FILE --detach            | 2 | needs a Temporal server
            run FILE --profile dev       | 2 | unknown profile
            status nothing               | 2 | no run 'nothing'
            deploy FILE --on local       | 2 | needs a Temporal server
            setup                        | 2 | --namespace
            setup -n Bad_Name            | 2 | not a namespace
            """)
    void badUsageIsOneMessageAndItsCode(String line, int code, String text) {
        Cli.Result result = cli.stoker(line.replace(
                        "FILE",
                        cli.file(
                                "p.yaml",
                                "name: p\nparams: {n: {type: integer, default: 1}}\nsteps: {a: {script: 'true'}}"))
                .split(" "));
        assertThat(result.code()).isEqualTo(code);
        assertThat(result.err()).contains(text).doesNotContain("\tat ", "Exception");
        assertThat(result.out()).isEmpty();
    }

    @Test
    void aServerOutOfReachIsExitCodeThree() throws IOException {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        cli.env.put(
                "TEMPORAL_CONFIG_FILE",
                cli.file("temporal.toml", "[profile.staging]\naddress = \"127.0.0.1:" + port + "\"\n"));
        cli.env.put("TEMPORAL_PROFILE", "staging");
        assertThat(cli.stoker("list"))
                .matches(result -> result.code() == 3
                        && result.err().startsWith("stoker: cannot use Temporal at 127.0.0.1:" + port));
    }

    @Test
    void validateGivesEveryFilesProblemsAsJson() {
        Cli.Result result = cli.stoker(
                "validate",
                "--json",
                cli.file("a.yaml", "name: a\nsteps: {a: {scrpt: x}}"),
                cli.file("b.yaml", "name: b\nsteps: {a: {script: x}}"));
        assertThat(result.code()).isEqualTo(2);
        JsonNode report = Json.read(result.out(), JsonNode.class);
        assertThat(report.get("valid").asBoolean()).isFalse();
        assertThat(report.get("problems"))
                .singleElement()
                .matches(problem -> problem.get("line").asInt() == 2
                        && problem.get("column").asInt() == 13
                        && problem.get("file").asText().endsWith("a.yaml"));
    }

    @Test
    void aParametersFileKeepsItsTextAndLosesToTheCommandLine() {
        String file = cli.file(
                "p.yaml",
                "name: p\nparams: {a: {}, b: {}}\nsteps: {s: {command: [echo, '${{ params.a }} ${{ params.b }}']}}");
        assertThat(cli.stoker("plan", file, "--params-file", cli.file("values.yaml", "a: 1.10\nb: no"), "-p", "b=@x=y")
                        .out())
                .contains("[\"echo\",\"1.10 @x=y\"]");
    }

    @Test
    void aPlanShowsTheGraphAndTheSums() throws IOException {
        String file = cli.file(
                "p.yaml",
                "name: p\nsteps:\n  b: {needs: a, forEach: [x, y], spark: {main: /job.py, driver: {memory: 2g}}}\n  a: {script: 'true', resources: {memory: 64Mi}}");
        assertThat(cli.stoker("plan", file).out()).isEqualTo(Files.readString(Path.of("src/test/resources/plan.txt")));
        assertThat(cli.stoker("plan", file, "--format", "mermaid").out()).contains("s1[\"b x 2\"]", "s0 --> s1");
        assertThat(cli.stoker("plan", file, "--format", "dot").out()).contains("\"a\" -> \"b\";");
    }

    @Test
    void aPlanCountsTheHelpersMemory() {
        String file = cli.file("p.yaml", """
            name: p
            steps:
              a: {script: x, artifacts: [m], resources: {memory: 900Mi}}
              b: {script: x, needs: a, inputs: {m: a/m}, resources: {memory: 64Mi}}
              c: {script: x, needs: b, artifacts: [m]}
              d: {needs: c, artifacts: [m], spark: {main: /job.py, driver: {memory: 2g}}}
            """);
        assertThat(cli.stoker("plan", file).out())
                .containsSubsequence(
                        "1092Mi = 900Mi + 192Mi for the artifacts' helper",
                        "192Mi = what the inputs' helper needs before the step's 64Mi",
                        "no memory limit, and 192Mi for the artifacts' helper",
                        "3059Mi = 2Gi heap + 819Mi overhead + 192Mi for the artifacts' helper",
                        "executor")
                .doesNotContainPattern("executor.*helper");
    }

    @Test
    void setupPrintsWithNoCluster() {
        assertThat(cli.stoker("setup", "--namespace", "jobs").out())
                .containsSubsequence(
                        "kind: \"ServiceAccount\"", "namespace: \"jobs\"", "kind: \"Role\"", "kind: \"RoleBinding\"");
    }

    @Test
    void theManualNamesEveryCommandAndOption() throws IOException {
        String manual = Files.readString(Path.of("../../docs/cli.md"));
        List<String> commands = Pattern.compile("(?m)^  ([a-z]+)  ")
                .matcher(cli.stoker("--help").out())
                .results()
                .map(found -> found.group(1))
                .toList();
        assertThat(commands).contains("run", "gc");
        for (String command : commands) {
            assertThat(manual)
                    .contains("`" + command)
                    .contains(Pattern.compile("--[a-z][a-z-]+")
                            .matcher(cli.stoker(command, "--help").out())
                            .results()
                            .map(java.util.regex.MatchResult::group)
                            .toList());
        }
    }
}
