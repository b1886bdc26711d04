package dev.stoker.runners.kubernetes;

import dev.stoker.workflows.state.AttemptSpec;

/** An attempt's spec, with the size of its executors' nodes filled in once that has been measured. */
final class SizedSpec {
    private final NodeSizes nodes;
    private AttemptSpec spec;

    SizedSpec(AttemptSpec spec, NodeSizes nodes) {
        this.spec = spec;
        this.nodes = nodes;
    }

    AttemptSpec get() {
        return spec;
    }

    /** Does nothing unless the spec needs it. Throws {@link Refused} if there is no node to measure. */
    void measureNodes() {
        spec = nodes.fill(spec);
    }
}
