package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Run;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.temporal.api.common.v1.Payload;
import io.temporal.client.WorkflowStub;
import io.temporal.common.converter.RawValue;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a run will not take, on a real Temporal: it must be none the worse for it. */
class RefusalsIT extends OnCluster {
    private static final String FAILS = """
            name: counts
            steps:
              load: {script: 'echo loaded; echo rows=5 >> "$STOKER_OUTPUT"'}
              total: {needs: load, script: exit 1}
              report: {needs: total, script: 'true'}
            """;
    private static final String MENDED = """
            name: counts
            steps:
              load: {forEach: [x, y], script: 'echo rows=5 >> "$STOKER_OUTPUT"'}
              total: {needs: load, script: 'true'}
            outputs: {rows: '${{ steps.load.outputs.rows }}'}
            """;

    private static RawValue raw(String encoding, String data) {
        return new RawValue(Payload.newBuilder()
                .putMetadata("encoding", ByteString.copyFromUtf8(encoding))
                .setData(ByteString.copyFromUtf8(data))
                .build());
    }

    private void temporal(String verb, String... more) {
        stack.exec(Stream.concat(
                                Stream.of("temporal", "workflow", verb, "--workflow-id", space.name),
                                Stream.concat(
                                        Stream.of("--type", "Pipeline", "--task-queue", "stoker"), Stream.of(more)))
                        .toArray(String[]::new))
                .ok();
    }

    private List<String> listed() {
        List<String> rows = new ArrayList<>();
        stack.stoker("list", "--json", "--limit", "1000")
                .ok()
                .json()
                .get("runs")
                .forEach(row -> {
                    if (row.get("id").asText().equals(space.name)) {
                        rows.add(row.get("pipeline").asText() + " "
                                + row.get("phase").asText());
                    }
                });
        return rows;
    }

    @Test
    void aRefusedRerunChangesNothing() {
        String id = space.name;
        Run run = new Run(stack, space, id);
        stack.stoker("run", stack.file(FAILS), "--on", "local", "--id", id).exits(1);
        RunStatus before = run.status();
        String usage = stack.stoker("usage", id).ok().out();
        String other = MENDED.replace("counts", "other");

        assertThat(stack.stoker("rerun", id, "-f", stack.file(MENDED), "--step", "totl")
                        .exits(2)
                        .err())
                .contains("did you mean 'total'?");
        assertThat(stack.stoker("rerun", id, "-f", stack.file(other)).exits(2).err())
                .contains("of the pipeline 'other'");
        assertThat(stack.stoker("rerun", id, "--step", "report").exits(2).err()).contains("'total', which failed");
        assertThat(run.status()).isEqualTo(before);

        for (int times = 0; times < 2; times++) {
            temporal("signal-with-start", "--signal-name", "rerun", "--input", Json.write(other));
            RunStatus after = run.ends(Phase.Failed);
            assertThat(after.warnings()).singleElement().asString().contains("changed nothing");
            assertThat(after).isEqualTo(before.withWarning(after.warnings().get(0)));
        }
        assertThat(stack.stoker("logs", id).ok().out()).contains("loaded");
        assertThat(stack.stoker("usage", id).ok().out()).isEqualTo(usage);
        Processes.eventually("the run in the list", () -> listed().equals(List.of("counts Failed")));

        Result rerun =
                stack.stoker("rerun", id, "-f", stack.file(MENDED), "--json").ok();
        assertThat(rerun.status().outputs()).containsEntry("rows", "[\"5\",\"5\"]");
        assertThat(rerun.err()).contains("total (attempt 2): started").doesNotContain("total: started", "ExitCode");
    }

    @Test
    void aRunThatIsRefusedAtLoadIsListedUnderItsPipeline() {
        temporal("start", "--input", Json.write(FAILS.replace("needs", "neds")));
        assertThat(new Run(stack, space, space.name).ends(Phase.Failed).message())
                .contains("unknown field 'neds'");
        Processes.eventually("the run in the list", () -> listed().equals(List.of("counts Failed")));
    }

    @Test
    void noSignalKeepsARunFromBeingCancelled() {
        Run run = start("name: signalled\nsteps: {gate: {approval: {}}, other: {approval: {}}}");
        run.step("gate", StepStatus::awaitsApproval);
        WorkflowStub stub = stack.runs.temporal().client().newUntypedWorkflowStub(run.id());
        for (String name : List.of("progress", "rerun", "approve", "pause", "resume", "status", "__temporal_x")) {
            stub.signal(name);
            stub.signal(name, 1, "two", List.of(3));
            for (String data : List.of("null", " null ", "{}", "{\"step\": null}", "{\"step\": \"no\"}", "[", "\"")) {
                stub.signal(name, raw("json/plain", data));
            }
            for (String encoding : List.of("binary/null", "binary/plain", "binary/gzip", "json/protobuf", "other")) {
                stub.signal(name, raw(encoding, "{}"));
            }
        }
        assertThat(stub.query("status", RunStatus.class, raw("other", "?")).warnings())
                .anyMatch(warning -> warning.startsWith("the signal 'status' was ignored"));

        stack.stoker("cancel", run.id()).ok();
        assertThat(run.ends(Phase.Cancelled).steps()).allMatch(step -> step.phase() == Phase.Cancelled);
        run.replays("bad-signals");
    }
}
