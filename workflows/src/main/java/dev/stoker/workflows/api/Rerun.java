package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * The {@code rerun} signal: one step and what follows it, or with no step all that failed.
 *
 * @param all whether every step runs again, whatever its result and whatever the cache holds
 * @param mark the result that the step gets in place of running. A mark travels as a rerun, since it reaches a run in the same ways
 */
public record Rerun(
        @Nullable String step,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean all,
        @Nullable Mark mark) {
    public Rerun(@Nullable String step) {
        this(step, false, null);
    }

    public static Rerun ofAll() {
        return new Rerun(null, true, null);
    }

    public static Rerun of(Mark mark) {
        return new Rerun(mark.step(), false, mark);
    }
}
