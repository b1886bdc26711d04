package dev.stoker.definitions.run;

import java.time.Duration;

/**
 * The decision to follow a failed attempt with another.
 *
 * @param counts what the step will have used of its retry limits, including this retry
 * @param description the retry as messages name it, such as "try 2 of 3"
 */
public record RetryDecision(Duration delay, RetryCounts counts, String description) {}
