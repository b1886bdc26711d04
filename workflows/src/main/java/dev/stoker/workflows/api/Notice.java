package dev.stoker.workflows.api;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The body of a webhook's request. {@code text} is what chat services show. */
public record Notice(
        String event,
        String text,
        String id,
        String pipeline,
        Phase phase,
        @Nullable Cause cause,
        @Nullable String message,
        @Nullable String namespace,
        @Nullable Instant startedAt) {}
