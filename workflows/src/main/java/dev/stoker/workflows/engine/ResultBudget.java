package dev.stoker.workflows.engine;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import java.util.List;
import java.util.Map;

/** Limits the outputs, artifacts and log tails that a run keeps, since its whole state must fit in one Temporal payload. */
final class ResultBudget {
    private static final int MAX_LOG_TAILS = 20;
    private static final String TOO_MANY_ARTIFACTS =
            "the run would have more artifacts than the limit of " + Limits.RUN_ARTIFACTS;

    private long outputBytes;
    private long artifacts;
    private long logTails;

    /** Starts from what the records already hold. */
    ResultBudget(RunState state) {
        for (StepRecord record : state.steps.values()) {
            outputBytes += bytes(record.outputs());
            artifacts += record.artifacts().size();
            if (!record.lastLines().isEmpty()) {
                logTails++;
            }
        }
    }

    /** Returns the outcome, or a failure in its place if its outputs or artifacts do not fit. */
    Outcome admit(Outcome outcome) {
        if (artifacts + outcome.artifacts().size() > Limits.RUN_ARTIFACTS) {
            return Outcome.failed(Cause.BadArtifact, TOO_MANY_ARTIFACTS);
        }
        long total = outputBytes + bytes(outcome.outputs());
        if (total > Limits.RUN_OUTPUT_BYTES) {
            return Outcome.failed(
                    Cause.BadOutput,
                    "with its outputs, the run's pass the size limit of " + (Limits.RUN_OUTPUT_BYTES >> 20)
                            + " MiB; keep data in the workspace");
        }
        outputBytes = total;
        artifacts += outcome.artifacts().size();
        return outcome;
    }

    /** Refuses a fan-out before its items run, if their artifacts alone cannot fit. */
    static void checkFanOut(StepNode node, int items) {
        if ((long) items * node.step.artifacts().size() > Limits.RUN_ARTIFACTS) {
            throw new BadValue(TOO_MANY_ARTIFACTS, "give each item more of the work, or put its files in one folder");
        }
    }

    /** Returns the lines, or none if the run already keeps as many tails as it may. */
    List<String> admitLogTail(List<String> lines) {
        if (lines.isEmpty() || logTails >= MAX_LOG_TAILS) {
            return List.of();
        }
        logTails++;
        return lines;
    }

    static long bytes(Map<String, String> outputs) {
        return outputs.entrySet().stream()
                .mapToLong(output -> output.getKey().length() + (long) Texts.bytes(output.getValue()))
                .sum();
    }
}
