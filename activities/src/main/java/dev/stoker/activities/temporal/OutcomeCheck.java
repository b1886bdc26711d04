package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks the outcome that a runner tells of. One that Temporal or the engine cannot take would leave its step running. */
final class OutcomeCheck {
    private OutcomeCheck() {}

    static Outcome checked(@Nullable Outcome told) {
        if (told == null || told.phase() == null || !told.phase().ended()) {
            return broken("it told of an end with " + (told == null ? "no outcome" : "the phase " + told.phase()));
        }
        Map<String, String> outputs = requireNonNullElse(told.outputs(), Map.of());
        List<String> lines = requireNonNullElse(told.lastLines(), List.of());
        List<@Nullable String> texts = Stream.of(outputs.keySet(), outputs.values(), lines)
                .<@Nullable String>flatMap(each -> each.stream())
                .toList();
        if (texts.stream().anyMatch(Objects::isNull)) {
            return broken("it gave null as an output or a line");
        } else if (texts.stream()
                        .filter(Objects::nonNull)
                        .mapToLong(Texts::bytes)
                        .sum()
                > Limits.RUN_OUTPUT_BYTES) {
            return Outcome.failed(
                    Cause.BadOutput,
                    "its outputs pass the limit of " + (Limits.RUN_OUTPUT_BYTES >> 20) + " MiB for a whole run");
        }
        return new Outcome(
                told.phase(),
                told.cause(),
                told.message(),
                told.exitCode(),
                told.starved(),
                outputs,
                lines,
                told.cached());
    }

    private static Outcome broken(String how) {
        return Outcome.failed(Cause.Misconfigured, "its runner is broken: " + how);
    }
}
