package dev.stoker.definitions.run;

import java.util.List;

/**
 * A value of a step's {@code inputs}: {@code STEP/ARTIFACT}, {@code STEP/INNER-STEP/ARTIFACT}, or in a sub-pipeline the
 * bare name of an input of the step that runs it.
 *
 * @param steps a step of the same file, then those that lead down through its sub-pipelines
 */
public record InputSource(List<String> steps, String name) {
    public static InputSource parse(String text) {
        List<String> parts = List.of(text.split("/", -1));
        return new InputSource(parts.subList(0, parts.size() - 1), parts.get(parts.size() - 1));
    }

    public boolean isFromCaller() {
        return steps.isEmpty();
    }

    /** The same source, as the sub-pipeline of its first step sees it. */
    public InputSource inner() {
        return new InputSource(steps.subList(1, steps.size()), name);
    }
}
