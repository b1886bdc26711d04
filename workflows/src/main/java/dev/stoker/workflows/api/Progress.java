package dev.stoker.workflows.api;

import org.jspecify.annotations.Nullable;

/**
 * News of an attempt that has not ended. It is sent only when it matters, since each is an event in the history.
 *
 * @param started whether the attempt's process has started
 * @param waiting what it is waiting for, if anything
 */
public record Progress(
        String step, int number, boolean started, @Nullable String waiting) {}
