package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.Json;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.Rerun;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestChecksTest {
    private static final String STEPS = """
            defaults: {script: x}
            steps:
              broken: {}
              after: {needs: broken}
              busy: {}
              each: {forEach: {range: 1}}
              one: {approval: {}}
              two: {approval: {}}
            """;

    private final Simulation run = new Simulation(STEPS).tidy().fail("broken").succeed("each[0]");

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            nothing | NOT_FOUND | the run has no step 'nothing'
            busy    | CONFLICT  | step 'busy' has not ended
            after   | CONFLICT  | a rerun of 'after' would only skip it: it needs 'broken', which failed
            """)
    void aRerunIsRefused(String step, RequestRefused.Reason reason, String message) {
        assertRefused(() -> RequestChecks.rerun(run.state, new Rerun(step)), reason, message);
    }

    @Test
    void aRerunMayNameAFanOutAndItsCheckChangesNothing() {
        String before = Json.write(run.state);

        run.engine.checkRerun(new Rerun("each"));
        run.engine.checkRerun(new Rerun(null));

        assertThat(Json.write(run.state)).isEqualTo(before);
    }

    @Test
    void aRunThatIsBeingCancelledTakesNoRerun() {
        run.engine.cancel();

        assertRefused(
                () -> run.engine.checkRerun(new Rerun("broken")),
                RequestRefused.Reason.CONFLICT,
                "r is being cancelled");
    }

    @ParameterizedTest
    @CsvSource({",INVALID", "nothing,NOT_FOUND", "busy,CONFLICT"})
    void anApprovalMustNameOneOfTheStepsThatWait(String step, RequestRefused.Reason reason) {
        assertRefused(
                () -> RequestChecks.approval(run.engine.status(), new Decision(step, false, null, null)),
                reason,
                "name a step that waits for approval: one, two");
    }

    private static void assertRefused(Runnable check, RequestRefused.Reason reason, String message) {
        assertThatThrownBy(check::run)
                .hasMessageStartingWith(message)
                .isInstanceOfSatisfying(
                        RequestRefused.class,
                        refusal -> assertThat(refusal.reason()).isEqualTo(reason));
    }
}
