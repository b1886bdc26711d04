package dev.stoker.workflows.engine;

import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Turns what a runner reports of an attempt into the outcome that the run records. */
final class AttemptOutcomes {
    private AttemptOutcomes() {}

    /** An attempt that was being stopped ends for the reason that it was stopped, unless it succeeded first. */
    static Outcome resolve(StepNode node, Outcome reported) {
        if (reported.phase() == Phase.Succeeded) {
            Outcome withOutputs = requireDeclaredOutputs(node.step, reported);
            return withOutputs.phase() == Phase.Succeeded ? withDeclaredArtifacts(node.step, withOutputs) : withOutputs;
        }
        Outcome stopReason = node.record.stopReason();
        if (stopReason == null) {
            return reported.cause() == Cause.InputLost ? withRemedy(reported) : reported;
        }
        List<String> lastLines = stopReason.lastLines().isEmpty() ? reported.lastLines() : stopReason.lastLines();
        return stopReason.withExitCode(reported.exitCode()).withLastLines(lastLines);
    }

    /** A runner that knows nothing of artifacts reports a success with none. */
    private static Outcome withDeclaredArtifacts(Step step, Outcome success) {
        Map<String, Artifact> declared = new TreeMap<>();
        for (String name : step.artifacts()) {
            Artifact artifact = success.artifacts().get(name);
            if (artifact == null || artifact.key() == null || artifact.sha256() == null) {
                return Outcome.failed(
                                Cause.BadArtifact, "its runner did not store the declared artifact '" + name + "'")
                        .withExitCode(0);
            }
            declared.put(name, artifact);
        }
        return success.withArtifacts(declared);
    }

    private static Outcome withRemedy(Outcome inputLost) {
        return Outcome.failed(
                Cause.InputLost,
                inputLost.message() + "; to make it again, rerun with --step and the step that makes it");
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
