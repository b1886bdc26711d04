package dev.stoker.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.client.api.ConflictException;
import dev.stoker.client.runs.MarkRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class MarksOfRunsTest {
    private static final String GATES = """
    name: p
    steps:
      gate: {approval: {}}
      load: {needs: gate, script: exit 1, outputs: [rows], retry: {attempts: 1}}
    outputs: {rows: '${{ steps.load.outputs.rows }}'}
    """;

    @Test
    void anOpenRunAndThenTheClosedRunAreMarked(@TempDir Path folder) {
        try (ClientRig rig = new ClientRig(folder)) {
            RunHandle run = rig.start(GATES);
            rig.awaitApproval();
            MarkRequest load = MarkRequest.of("r", "load", Phase.Succeeded).host(rig.host);
            assertThatThrownBy(() -> rig.runs.mark(load))
                    .isInstanceOf(ConflictException.class)
                    .hasMessageContaining("--output rows=VALUE");

            // Any Temporal client may send the signal.
            rig.temporal
                    .client()
                    .newUntypedWorkflowStub("r")
                    .signal("mark", Map.of("step", "gate", "phase", "succeeded"));
            assertThat(ClientRig.end(run).cause()).isEqualTo(Cause.ExitCode);

            assertThatThrownBy(() -> rig.runs.mark(load)).hasMessageContaining("--output rows=VALUE");
            try (RunHandle marked =
                    rig.runs.mark(load.outputs(Map.of("rows", "3")).comment("loaded by hand"))) {
                RunStatus status = ClientRig.end(marked);
                assertThat(status.outputs()).containsEntry("rows", "3");
                assertThat(status.step("load").orElseThrow().message())
                        .isEqualTo("marked succeeded by ann: loaded by hand");
            }
        }
    }
}
