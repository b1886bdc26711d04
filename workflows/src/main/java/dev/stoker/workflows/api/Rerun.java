package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * The {@code rerun} signal: one step and what follows it, or with no step all that failed.
 *
 * @param all whether every step runs again, whatever its result and whatever the cache holds
 */
public record Rerun(@Nullable String step, @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean all) {
    public Rerun(@Nullable String step) { this(step, false); }

    public static Rerun ofAll() { return new Rerun(null, true); }
}
