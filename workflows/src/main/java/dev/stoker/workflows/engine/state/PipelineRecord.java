package dev.stoker.workflows.engine.state;

import dev.stoker.definitions.run.Outcome;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the run itself, or a step that runs a sub-pipeline, remembers. */
public final class PipelineRecord {
    private @Nullable Map<String, Object> params;
    private @Nullable Duration timeout;
    private @Nullable Outcome stepsOutcome;

    PipelineRecord() {}

    /** A sub-pipeline's parameters, once it has begun. */
    public @Nullable Map<String, Object> params() {
        return params;
    }

    public void setParams(@Nullable Map<String, Object> params) {
        this.params = params;
    }

    /** The timeout that the calling step gives a sub-pipeline in place of its own. */
    public @Nullable Duration timeout() {
        return timeout;
    }

    public void setTimeout(@Nullable Duration timeout) {
        this.timeout = timeout;
    }

    /** How the main steps ended. It is set when {@code finally} begins. */
    public @Nullable Outcome stepsOutcome() {
        return stepsOutcome;
    }

    public void setStepsOutcome(@Nullable Outcome stepsOutcome) {
        this.stepsOutcome = stepsOutcome;
    }

    void writeTo(StoredStep stored) {
        stored.params = params;
        stored.timeout = timeout;
        stored.result = stepsOutcome;
    }

    void readFrom(StoredStep stored) {
        params = stored.params;
        timeout = stored.timeout;
        stepsOutcome = stored.result;
    }
}
