package dev.stoker.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs started and steered with Temporal's own command, and no Stoker CLI. */
class TemporalClientsIT extends OnCluster {
    private static final String YAML =
            "name: plain\ndefaults: {image: 'busybox:1.36'}\nsteps:\n  a: {script: echo v=1.10 > \"$STOKER_OUTPUT\"}\n  b: {needs: [a], command: [test, \"${{ steps.a.outputs.v }}\", \"=\", 1.10]}\n";
    /** As tctl sends an object: with its keys sorted, so that a step comes before the one that it needs. */
    private static final String SORTED =
            "{\"defaults\":{\"image\":\"busybox:1.36\"},\"name\":\"plain\",\"steps\":{\"a\":{\"command\":[\"test\",\"${{ steps.b.outputs.v }}\",\"=\",\"\\u003c1\\u003e\"],\"needs\":[\"b\"]},\"b\":{\"script\":\"echo 'v=\\u003c1\\u003e' \\u003e $STOKER_OUTPUT\"}}}";

    private static final String FAILS_ONCE = """
            workspace: 10Mi
            params: {word: {default: old}}
            steps:
              a: {script: 'echo ran >> "$STOKER_WORKSPACE/a"'}
              b: {needs: a, script: '[ "$STOKER_ATTEMPT" != 1 ]'}
              c: {needs: b, env: {WORD: "${{ params.word }}"}, script: 'echo "seen=$(cat "$STOKER_WORKSPACE/a" | xargs) $WORD" > "$STOKER_OUTPUT"'}
            """;

    private Run temporal(String verb, String... more) {
        List<String> command = new ArrayList<>(List.of("temporal", "workflow", verb, "--workflow-id", space.name));
        command.addAll(verb.equals("signal") ? List.of() : List.of("--type", "Pipeline", "--task-queue", "stoker"));
        command.addAll(List.of(more));
        stack.exec(command.toArray(String[]::new)).ok();
        return new Run(stack, space, space.name);
    }

    private Run startAs(String form, String yaml, String object) {
        return switch (form) {
            case "bytes" ->
                temporal("start", "--input-file", stack.file(yaml), "--input-meta", "encoding=binary/plain");
            case "string" -> temporal("start", "--input", Json.write(yaml));
            default -> temporal("start", "--input", object);
        };
    }

    @ParameterizedTest
    @ValueSource(strings = {"bytes", "string", "object"})
    void eachFormRunsInTheWorkersNamespace(String form) {
        RunStatus run = startAs(form, YAML, SORTED).ends(Phase.Succeeded);
        assertThat(run.steps()).hasSize(2).allMatch(step -> step.phase() == Phase.Succeeded);
        assertThat(run.on()).isEqualTo("kubernetes");
        assertThat(run.namespace()).startsWith("stoker-e2e-").isNotEqualTo(space.name);
        assertThat(stack.exec(
                                "temporal",
                                "workflow",
                                "query",
                                "--workflow-id",
                                run.id(),
                                "--name",
                                "status",
                                "-o",
                                "json")
                        .ok()
                        .json()
                        .at("/queryResult/0/phase")
                        .asText())
                .isEqualTo("Succeeded");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bytes", "string", "object"})
    void aBadDefinitionFailsAsValidateSays(String form) {
        String bad = form.equals("object") ? SORTED.replace("needs", "neds") : YAML.replace("needs", "neds");
        String file = stack.file(bad);
        String said = stack.stoker("validate", file)
                .exits(2)
                .err()
                .replace(file, "pipeline.yaml")
                .strip();
        assertThat(said).contains("unknown field 'neds'");
        assertThat(startAs(form, bad, bad).ends(Phase.Failed).message()).isEqualTo(said);
    }

    @Test
    void optionsAreTheSecondArgument() {
        String yaml =
                "name: options\nparams: {n: {type: integer}}\nsteps: {a: {image: 'busybox:1.36', command: [test, '${{ params.n + 1 }}', '=', '8']}}";
        assertThat(temporal("start", "--input", Json.write(yaml), "--input", "{\"parms\": {}}")
                        .ends(Phase.Failed)
                        .message())
                .contains("did you mean 'params'?");
        RunStatus run = temporal(
                        "start",
                        "--input",
                        Json.write(yaml),
                        "--input",
                        "{\"params\": {\"n\": 7}, \"namespace\": \"" + space.name + "\"}")
                .ends(Phase.Succeeded);
        assertThat(run.namespace()).isEqualTo(space.name);
    }

    @Test
    void aHeldRunTakesAPlainSignal() {
        Run run = start("name: held\nholdOnFailure: 1h\n" + FAILS_ONCE, "--id", space.name);
        Processes.eventually("the hold", () -> run.status().heldUntil() != null);
        temporal("signal", "--name", "rerun");
        assertThat(step(run.ends(Phase.Succeeded), "c").outputs()).containsEntry("seen", "ran old");
        assertThat(space.objects()).isEmpty();
        run.replays("held-and-rerun");
    }

    @Test
    void aClosedRunGoesOnFromSignalWithStart() {
        Run run = start("name: closed\n" + FAILS_ONCE, "--id", space.name);
        run.ends(Phase.Failed);
        assertThat(space.objects()).singleElement().asString().startsWith("PersistentVolumeClaim/");
        assertThat(temporal("signal-with-start", "--signal-name", "rerun", "--signal-input", "{\"step\": \"bb\"}")
                        .ends(Phase.Failed)
                        .warnings())
                .singleElement()
                .asString()
                .contains("did you mean 'b'?");
        RunStatus again =
                temporal("signal-with-start", "--signal-name", "rerun").ends(Phase.Succeeded);
        assertThat(again.steps()).map(step -> step.attempts().size()).containsExactly(1, 2, 1);
        assertThat(step(again, "c").outputs()).containsEntry("seen", "ran old");
        assertThat(space.objects()).isEmpty();
        run.replays("rerun-of-closed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"kubernetes", "local"})
    void theCommandRerunsWithCorrections(String on) {
        String broken = BUSYBOX + "name: corrected\n" + FAILS_ONCE.replace("!= 1", "= never");
        String id = stack.stoker("run", stack.file(broken), "--json", "--on", on, "-n", space.name)
                .exits(1)
                .status()
                .id();
        assertThat(stack.stoker("rerun", id, "-p", "wrd=x").exits(2).err()).contains("did you mean 'word'?");
        RunStatus again = stack.stoker(
                        "rerun",
                        id,
                        "--json",
                        "--file",
                        stack.file(BUSYBOX + "name: corrected\n" + FAILS_ONCE),
                        "-p",
                        "word=new")
                .ok()
                .status();
        assertThat(step(again, "c").outputs()).containsEntry("seen", "ran new");
        assertThat(stack.stoker("rerun", id).exits(2).err()).contains("no step of " + id + " has failed");
        RunStatus third =
                stack.stoker("rerun", id, "--step", "a", "--json").ok().status();
        assertThat(third.steps()).map(step -> step.attempts().size()).containsExactly(2, 3, 2);
        assertThat(third.warnings()).singleElement().asString().contains("workspace is gone");
        assertThat(stack.stoker("list", "--pipeline", "corrected", "--json")
                        .ok()
                        .json()
                        .get("runs"))
                .filteredOn(row -> row.get("id").asText().equals(id))
                .hasSize(1);
    }

    @Test
    void aPauseHoldsBackWhatHasNotStarted() {
        Run run = start(
                "name: paused\nsteps: {gate: {approval: {}}, a: {needs: gate, script: 'true'}}", "--id", space.name);
        temporal("signal", "--name", "pause");
        temporal("signal", "--name", "approve", "--input", "{\"step\": \"gate\", \"by\": \"a test\"}");
        run.step("gate", step -> step.phase() == Phase.Succeeded);
        assertThat(step(run.status(), "a"))
                .matches(step -> step.attempts().isEmpty() && step.message().equals("the run is paused"));
        stack.stoker("resume", run.id()).ok();
        assertThat(step(run.ends(Phase.Succeeded), "gate").outputs()).containsEntry("by", "a test");
        run.replays("paused");
    }

    @Test
    void devStartsAServerItsUiAndAWorker() throws IOException {
        int port = Processes.freePort();
        int ui = Processes.freePort();
        Map<String, String> env = new HashMap<>(stack.env);
        env.putAll(Map.of("STOKER_STORE", Processes.folder("dev").toString(), "TEMPORAL_ADDRESS", "127.0.0.1:" + port));
        Path log = Processes.folder("dev").resolve("log");
        try (ProcessTree dev = Processes.start(
                env, log, log, List.of(Processes.STOKER, "dev", "--port", "" + port, "--ui-port", "" + ui))) {
            Processes.eventually("stoker dev", () -> Processes.read(log).contains("worker is ready"));
            Processes.run(
                            env,
                            List.of(
                                    "temporal",
                                    "workflow",
                                    "execute",
                                    "--type",
                                    "Pipeline",
                                    "--task-queue",
                                    "stoker",
                                    "--input",
                                    Json.write(YAML),
                                    "--input",
                                    "{\"on\": \"local\"}"))
                    .ok();
            try (InputStream page = URI.create("http://127.0.0.1:" + ui).toURL().openStream()) {
                assertThat(new String(page.readAllBytes(), UTF_8)).containsIgnoringCase("<html");
            }
            List<ProcessHandle> started = dev.process().descendants().toList();
            dev.process().destroy();
            assertThat(dev.process().onExit().join().exitValue()).isZero();
            assertThat(started).isNotEmpty().noneMatch(ProcessHandle::isAlive);
        }
    }
}
