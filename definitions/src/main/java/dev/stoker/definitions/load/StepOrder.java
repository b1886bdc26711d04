package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.yaml.Yaml;

/** Which steps of a file are sure to have ended when another starts. */
final class StepOrder {
    private final Yaml.Mapping steps;
    private final Yaml.Mapping finals;
    private final Graph stepGraph;
    private final Graph finalGraph;

    StepOrder(Yaml.Mapping root) {
        this.steps = root.mapping("steps");
        this.finals = root.mapping("finally");
        this.stepGraph = GraphChecks.graph(steps);
        this.finalGraph = GraphChecks.graph(finals);
    }

    /** Throws {@link BadValue} unless the step {@code from} may read what the step {@code name} gives. */
    void requireUpstream(String name, String from) {
        boolean upstream = finals.has(from)
                ? steps.has(name) || finalGraph.isUpstream(name, from)
                : stepGraph.isUpstream(name, from);
        if (!upstream && !hasUnknownNeed(from)) {
            boolean canBeNeeded = !name.equals(from) && finals.has(name) == finals.has(from);
            throw new BadValue(
                    "step '" + name + "' is not upstream of '" + from + "', so it may not have run yet",
                    canBeNeeded ? "add " + name + " to the needs of " + from : null);
        }
    }

    /** {@link GraphChecks} reports a mistyped need, and a second error would be a false one. */
    private boolean hasUnknownNeed(String step) {
        return (steps.has(step) ? steps : finals)
                .texts(step, "needs").stream().anyMatch(need -> !steps.has(need.value()) && !finals.has(need.value()));
    }
}
