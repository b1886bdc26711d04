package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonFormat;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.definitions.run.Phase;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The {@code mark} signal, which settles a step by hand.
 *
 * @param phase Succeeded, Skipped or Failed
 * @param outputs only for a success
 */
public record Mark(
        String step,

        @JsonFormat(with = JsonFormat.Feature.ACCEPT_CASE_INSENSITIVE_PROPERTIES)
        Phase phase,

        Map<String, String> outputs,
        @Nullable String comment,
        @Nullable String by) {
    private static final Set<Phase> PHASES = EnumSet.of(Phase.Succeeded, Phase.Skipped, Phase.Failed);

    /** This mark with its texts cut to size. JSON may have left out any field, so it throws {@link BadValue}. */
    public Mark checked() {
        if (step == null) {
            throw new BadValue("a mark must name its 'step'");
        }
        if (!PHASES.contains(phase)) {
            throw new BadValue("a mark's phase must be succeeded, skipped or failed");
        }
        if (phase != Phase.Succeeded && !outputs.isEmpty()) {
            throw new BadValue("only a step that is marked succeeded has outputs");
        }
        long bytes = 0;
        for (Map.Entry<String, String> output : outputs.entrySet()) {
            checkOutput(output.getKey(), output.getValue());
            bytes += Texts.bytes(output.getKey()) + Texts.bytes(output.getValue());
        }
        if (bytes > Limits.STEP_OUTPUT_BYTES) {
            throw new BadValue("the mark's outputs pass the size limit of 256 KiB");
        }
        return new Mark(
                step,
                phase,
                new TreeMap<>(outputs),
                comment == null ? null : Texts.cut(comment, 700),
                by == null ? null : Texts.cut(by, 200));
    }

    private static void checkOutput(String name, @Nullable String value) {
        if (Outputs.start(name + "=").filter(start -> start.name().equals(name)).isEmpty()) {
            throw new BadValue(Texts.quote(name) + " cannot name an output", "use letters, digits, _ and -");
        }
        if (value == null) {
            throw new BadValue("the output " + Texts.quote(name) + " has no value");
        }
    }

    /** The step's message, which says who marked it and why. */
    public String describe() {
        String who = by == null || by.isEmpty() ? "" : " by " + by;
        String why = comment == null || comment.isEmpty() ? "" : ": " + comment;
        return "marked " + phase.name().toLowerCase(Locale.ROOT) + who + why;
    }

    /** How the run's warning begins if it ignores this mark. */
    public String ignoredPrefix() {
        return "a mark of " + Texts.quote(step) + " was ignored";
    }
}
