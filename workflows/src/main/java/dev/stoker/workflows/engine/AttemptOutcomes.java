package dev.stoker.workflows.engine;

import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import java.util.List;

/** Turns what a runner reports of an attempt into the outcome that the run records. */
final class AttemptOutcomes {
    private AttemptOutcomes() {}

    /** An attempt that was being stopped ends for the reason that it was stopped, unless it succeeded first. */
    static Outcome resolve(StepNode node, Outcome reported) {
        if (reported.phase() == Phase.Succeeded) {
            return requireDeclaredOutputs(node.step, reported);
        }
        Outcome stopReason = node.record.stopReason();
        if (stopReason == null) {
            return reported;
        }
        List<String> lastLines = stopReason.lastLines().isEmpty() ? reported.lastLines() : stopReason.lastLines();
        return stopReason.withExitCode(reported.exitCode()).withLastLines(lastLines);
    }

    static Outcome requireDeclaredOutputs(Step step, Outcome success) {
        for (String name : step.outputs()) {
            if (!success.outputs().containsKey(name)) {
                return Outcome.failed(Cause.BadOutput, "it did not give the declared output '" + name + "'")
                        .withExitCode(0);
            }
        }
        return success;
    }
}
