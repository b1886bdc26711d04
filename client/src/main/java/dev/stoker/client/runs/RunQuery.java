package dev.stoker.client.runs;

import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.RunSummary;
import dev.stoker.definitions.run.Phase;
import org.jspecify.annotations.Nullable;

/** Which runs to list. A null pipeline or phase matches all. */
public record RunQuery(@Nullable String pipeline, @Nullable Phase phase, int limit) {
    public RunQuery {
        if (limit < 1) {
            throw new InvalidRequestException("the limit must be at least 1");
        }
    }

    boolean matches(RunSummary run) {
        return (pipeline == null || pipeline.equals(run.pipeline())) && (phase == null || phase == run.phase());
    }
}
