package dev.stoker.client.runs;

import dev.stoker.client.api.Caller;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Mark;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The result to give a step by hand. Each setter changes this request and returns it. */
public final class MarkRequest {
    private final RerunRequest delivery;
    private final String step;
    private final Phase phase;
    private final Map<String, String> outputs = new LinkedHashMap<>();
    private @Nullable String comment;

    private MarkRequest(String id, String step, Phase phase) {
        this.delivery = RerunRequest.ofRun(id);
        this.step = step;
        this.phase = phase;
    }

    /** {@code phase} is Succeeded, Skipped or Failed. */
    public static MarkRequest of(String id, String step, Phase phase) {
        return new MarkRequest(id, step, phase);
    }

    /** A success must have every output that the step declares, or that is read. */
    public MarkRequest outputs(Map<String, String> values) {
        outputs.putAll(values);
        return this;
    }

    /** Becomes part of the step's message. */
    public MarkRequest comment(@Nullable String text) {
        comment = text;
        return this;
    }

    /** See {@link RerunRequest#host}. */
    public MarkRequest host(WorkerHost workers) {
        delivery.host(workers);
        return this;
    }

    RerunRequest toRerun(Caller caller) {
        delivery.mark = new Mark(step, phase, outputs, comment, caller.name()).checked();
        return delivery;
    }
}
