package dev.stoker.workflows.api;

import org.jspecify.annotations.Nullable;

/** The {@code approve} signal. With no step, it is for the only one that waits. */
public record Decision(
        @Nullable String step,
        boolean reject,
        @Nullable String by,
        @Nullable String comment) {}
