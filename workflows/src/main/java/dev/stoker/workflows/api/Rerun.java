package dev.stoker.workflows.api;

import org.jspecify.annotations.Nullable;

/** The {@code rerun} signal: one step and what follows it, or with no step all that failed. */
public record Rerun(@Nullable String step) {}
