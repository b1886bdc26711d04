package dev.stoker.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.workflows.api.RunStatus;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Ten short Spark steps in a row, as separate applications and in one session. */
class SessionsBench extends OnCluster {
    private double seconds(String head, String session) {
        StringBuilder yaml = new StringBuilder("name: ten\n" + head + "steps:\n");
        for (int i = 0; i < 10; i++) {
            yaml.append("  s%d: {needs: [%s], outputs: [n], spark: {%ssql: 'select sum(id) n from range(1000)'}}\n"
                    .formatted(i, i == 0 ? "" : "s" + (i - 1), session));
        }
        RunStatus run = stack.stoker(
                        "run", Jobs.python("4.3.0", yaml.toString(), ""), "--json", "-n", space.withDriverRights().name)
                .ok()
                .status();
        assertThat(run.steps()).hasSize(10).allMatch(step -> step.outputs().equals(Map.of("n", "499500")));
        return Duration.between(run.startedAt(), run.endedAt()).toMillis() / 1000.0;
    }

    @Test
    void tenSteps() {
        double shared = seconds("sessions: {warm: {}}\n", "session: warm, ");
        double separate = seconds("", "");
        System.out.printf(
                Locale.ROOT,
                "separate applications %.1f s, one session %.1f s, ratio %.2f%n",
                separate,
                shared,
                shared / separate);
    }
}
