package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Checks the outcome that a runner reports. One that Temporal or the engine cannot take would leave its step running. */
final class OutcomeCheck {
    private OutcomeCheck() {}

    static Outcome checked(@Nullable Outcome outcome) {
        if (outcome == null || outcome.phase() == null || !outcome.phase().ended()) {
            return broken(
                    "it told of an end with " + (outcome == null ? "no outcome" : "the phase " + outcome.phase()));
        }
        Map<String, String> outputs = requireNonNullElse(outcome.outputs(), Map.of());
        List<String> lines = requireNonNullElse(outcome.lastLines(), List.of());
        List<@Nullable String> texts = new ArrayList<>(outputs.keySet());
        texts.addAll(outputs.values());
        texts.addAll(lines);
        long bytes = 0;
        for (String text : texts) {
            if (text == null) {
                return broken("it gave null as an output or a line");
            }
            bytes += Texts.bytes(text);
        }
        if (bytes > Limits.RUN_OUTPUT_BYTES) {
            return Outcome.failed(
                    Cause.BadOutput,
                    "its outputs pass the limit of " + (Limits.RUN_OUTPUT_BYTES >> 20) + " MiB for a whole run");
        }
        return new Outcome(
                outcome.phase(),
                outcome.cause(),
                outcome.message(),
                outcome.exitCode(),
                outcome.outOfMemoryRole(),
                outputs,
                lines,
                outcome.cached(),
                requireNonNullElse(outcome.artifacts(), Map.of()));
    }

    private static Outcome broken(String detail) {
        return Outcome.failed(Cause.Misconfigured, "its runner is broken: " + detail);
    }
}
