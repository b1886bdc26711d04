package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a deploy prints. The folder changes one pipeline, adds one, keeps one and has lost one. */
class DeployOutputTest {
    private static final String DIFF = """
            --- deployed/changed/definition
            +++ new/changed/definition
            @@ -1,2 +1,2 @@
             name: changed
            -steps: {a: {image: i, script: old}}
            +steps: {a: {image: i, script: new}}
            """;

    private ScheduleServer temporal;
    private Cli cli;
    private Path folder;

    @BeforeEach
    void deployAndEdit(@TempDir Path home) throws IOException {
        temporal = new ScheduleServer();
        cli = new Cli(home);
        cli.env.put("TEMPORAL_ADDRESS", temporal.address());
        folder = Files.createDirectory(home.resolve("pipelines"));
        List.of("changed", "kept", "lost").forEach(name -> pipeline(name, "old"));
        assertThat(deploy().out()).isEqualTo("Deployed changed\nDeployed kept\nDeployed lost\n");
        pipeline("changed", "new");
        pipeline("fresh", "new");
        Files.delete(folder.resolve("lost.yaml"));
    }

    @AfterEach
    void stop() {
        temporal.close();
    }

    private String pipeline(String name, String script) {
        return cli.file(
                "pipelines/" + name + ".yaml", "name: " + name + "\nsteps: {a: {image: i, script: " + script + "}}\n");
    }

    private Cli.Result deploy(String... options) {
        return cli.stoker(Stream.concat(Stream.of("deploy", folder.toString(), "--prune"), Stream.of(options))
                .toArray(String[]::new));
    }

    private static JsonNode json(Cli.Result result, int code) {
        assertThat(result.code()).as(result.err()).isEqualTo(code);
        return Json.read(result.out(), JsonNode.class);
    }

    private static void assertChanges(JsonNode report) {
        assertThat(report.get("changes").findValuesAsText("name")).containsExactly("changed", "fresh", "kept", "lost");
        assertThat(report.get("changes").findValuesAsText("action"))
                .containsExactly("Update", "Create", "Unchanged", "Undeploy");
    }

    @Test
    void aDryRunPrintsADiffAndChangesNothing() {
        Map<String, ?> before = Map.copyOf(temporal.schedules);

        Cli.Result result = deploy("--dry-run");

        assertThat(result.code()).isZero();
        assertThat(result.out().replaceAll("version \\p{XDigit}{12}", "version V"))
                .startsWith("Would deploy changed as version V\n" + DIFF
                        + "Would deploy fresh, which is new, as version V\n--- /dev/null\n+++ new/fresh/definition\n")
                .endsWith("Unchanged kept\nWould undeploy lost\n");
        assertThat(temporal.schedules).isEqualTo(before);
    }

    @Test
    void jsonIsOneObjectThatHasDiffsOnlyInADryRun() {
        JsonNode dry = json(deploy("--dry-run", "--json"), Exit.OK);
        assertThat(dry.get("dryRun").asBoolean()).isTrue();
        assertChanges(dry);
        assertThat(dry.get("diffs").fieldNames()).toIterable().containsExactly("changed", "fresh");
        assertThat(dry.at("/diffs/changed").asText()).isEqualTo(DIFF);

        JsonNode real = json(deploy("--json"), Exit.OK);
        assertThat(real.get("dryRun").asBoolean()).isFalse();
        assertThat(real.get("changes")).isEqualTo(dry.get("changes"));
        assertThat(real.get("diffs")).isEmpty();
        assertThat(temporal.schedules).containsOnlyKeys("changed", "fresh", "kept");
    }

    @Test
    void oneBadFileIsReportedAsProblemsAndChangesNothing() {
        Map<String, ?> before = Map.copyOf(temporal.schedules);
        cli.file("pipelines/torn.yaml", "name: [");

        assertThat(json(deploy("--json"), Exit.USAGE).at("/problems/0/file").asText())
                .endsWith("torn.yaml");
        assertThat(temporal.schedules).isEqualTo(before);
    }

    @Test
    void oneFilePrintsDeployedEvenIfItIsUnchanged() {
        Cli.Result result = cli.stoker("deploy", pipeline("kept", "old"));

        assertThat(result.out()).isEqualTo("Deployed kept\n");
        assertThat(result.err()).contains("kept is unchanged");
    }
}
