package dev.stoker.workflows.api;

import org.jspecify.annotations.Nullable;

/**
 * The result of the {@code approve} and {@code rerun} updates.
 *
 * @param step the step that was answered or is run again; for a duplicate, only the step that the request named
 * @param duplicate whether the run had already applied a request with the same {@link RequestId}
 */
public record Receipt(@Nullable String step, boolean duplicate) {}
