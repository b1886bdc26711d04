package dev.stoker.definitions.plan;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.plan.Plan.Pods;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;

/** What the helpers that move inputs and artifacts add to a pod's memory. */
public final class HelperMemory {
    public static final Size NEEDED = Size.ofMebibytes(192);

    private HelperMemory() {}

    /** The helper for artifacts runs beside the step. That for inputs runs before it, so only the greater counts. */
    static Pods addedTo(Pods pods, Step step) {
        Size own = pods.memory();
        if (pods.role() == Role.EXECUTOR) {
            return pods;
        } else if (!step.artifacts().isEmpty()) {
            String helper = NEEDED + " for the artifacts' helper";
            return own == null
                    ? new Pods(pods.role(), pods.count(), pods.cpu(), null, helper)
                    : new Pods(
                            pods.role(),
                            pods.count(),
                            pods.cpu(),
                            new Size(own.bytes() + NEEDED.bytes()),
                            requireNonNullElse(pods.sum(), own.toString()) + " + " + helper);
        } else if (!step.inputs().isEmpty() && own != null && own.compareTo(NEEDED) < 0) {
            return new Pods(
                    pods.role(),
                    pods.count(),
                    pods.cpu(),
                    NEEDED,
                    "what the inputs' helper needs before the step's " + own);
        }
        return pods;
    }
}
