package dev.stoker.workflows.engine;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import java.util.List;
import java.util.Map;

/** Limits the outputs and log tails that a run keeps, since its whole state must fit in one Temporal payload. */
final class ResultBudget {
    private static final int MAX_LOG_TAILS = 20;

    private long outputBytes;
    private long logTails;

    /** Starts from what the records already hold. */
    ResultBudget(RunState state) {
        for (StepRecord record : state.steps.values()) {
            outputBytes += bytes(record.outputs());
            if (!record.lastLines().isEmpty()) {
                logTails++;
            }
        }
    }

    /** Returns the outcome, or a failure in its place if its outputs do not fit. */
    Outcome admitOutputs(Outcome outcome) {
        long total = outputBytes + bytes(outcome.outputs());
        if (total > Limits.RUN_OUTPUT_BYTES) {
            return Outcome.failed(
                    Cause.BadOutput,
                    "with its outputs, the run's pass the size limit of " + (Limits.RUN_OUTPUT_BYTES >> 20)
                            + " MiB; keep data in the workspace");
        }
        outputBytes = total;
        return outcome;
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
