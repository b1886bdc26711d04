package dev.stoker.workflows.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RunStatusTest {
    private static final Instant START = Instant.EPOCH;
    private static final Instant END = START.plusSeconds(5);
    private static final StepStatus RUNNING = StepStatus.builder("a", Phase.Running)
            .startedAt(START)
            .attempts(List.of(new AttemptStatus(1, Phase.Running, null, null, null, null, START, null)))
            .build();
    private static final RunStatus RUN = RunStatus.builder(new RunRef("r", "key", "p", "local", null), Phase.Running)
            .paused(true)
            .heldUntil(END)
            .steps(List.of(
                    RUNNING,
                    StepStatus.builder("b", Phase.Pending).build(),
                    StepStatus.builder("c", Phase.Succeeded).build()))
            .build();

    @Test
    void aCopyKeepsEveryField() {
        String json = """
                {"id":"r","pipeline":"p","phase":"Failed","cause":"ExitCode","message":"m","on":"o","namespace":"n",
                 "key":"k","startedAt":"2026-01-01T00:00:01Z","endedAt":"2026-01-01T00:00:02Z","paused":true,
                 "heldUntil":"2026-01-01T00:00:03Z","stuck":"s","refused":"f","params":{"a":1},"outputs":{"b":"2"},
                 "warnings":["w"],"steps":[{"name":"a"}],"sessions":[{"name":"session:s"}],
                 "date":"2026-01-01","time":"2026-01-01T00:00:00Z","version":"v"}""";
        RunStatus full = Json.read(json, RunStatus.class);

        assertThat(full).hasNoNullFieldsOrProperties();
        assertThat(full.toBuilder().build()).isEqualTo(full);
    }

    @Test
    void aRunThatWasClosedFromOutsideHasNothingUnderWay() {
        RunStatus closed = RUN.abandoned(Phase.Cancelled, "terminated", null, END);

        assertThat(closed.steps())
                .map(StepStatus::phase)
                .containsExactly(Phase.Cancelled, Phase.Skipped, Phase.Succeeded);
        assertThat(closed.steps().get(0).attempts()).map(AttemptStatus::endedAt).containsExactly(END);
        assertThat(closed.paused()).isFalse();
        assertThat(closed.heldUntil()).isNull();
        assertThat(closed.ref()).isEqualTo(RUN.ref());
    }

    @Test
    void onlyStepsThatHaveNotEndedShowProgress() {
        assertThat(RUN.withProgress(Map.of("a", "1/2", "c", "2/2")).steps())
                .map(StepStatus::progress)
                .containsExactly("1/2", null, null);
    }
}
