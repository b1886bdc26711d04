package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A macro's variable may be called {@code item}, also where the macro's list comes from a fan-out's item. */
class MacroVariablesTest {
    private static final String PIPELINE = """
            steps:
              a:
                forEach: [{files: [x, y]}, {files: [z]}]
                if: item.files.exists(item, item == 'x')
                command: [echo, "${{ join(item.files.map(item, item + '.csv'), ' ') }}"]
            """;

    @Test
    void theListIsReadFromTheOuterItem() {
        Simulation run = new Simulation(PIPELINE).tidy();

        assertThat(run.running.get("a[0]").task().command()).containsExactly("echo", "x.csv y.csv");
        assertThat(run.finish().phases()).isEqualTo("a[0]:Succeeded a[1]:Skipped");
    }

    @Test
    void aRunOfAnEarlierRevisionStillFailsAsItsHistorySays() {
        String stored = Json.mapper()
                .valueToTree(Simulation.setup(PIPELINE, Map.of(), "source"))
                .toString()
                .replace("\"revision\":1", "\"revision\":0");

        Simulation run = new Simulation(new RunState(Json.read(stored, Setup.class))).finish();

        assertThat(run.started).isEmpty();
        assertThat(run.phases()).isEqualTo("a:Failed");
        assertThat(run.step("a").cause()).isEqualTo(Cause.Expression);
    }
}
