package dev.stoker.activities;

import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Something that a run made and that still exists, for the sweeper to remove once the run has closed.
 *
 * @param what its kind and name, for people
 * @param keepUntil until when it is kept on purpose
 */
public record Leftover(
        RunRef run, String what, @Nullable Instant keepUntil, Supplier<CompletableFuture<Void>> removal) {}
