package dev.stoker.runners.kubernetes.lifecycle;

import java.time.Instant;

/**
 * What was found, with everything else from outside that a decision depends on.
 *
 * @param jitter a random number from 0 to 1, which spreads retries
 */
public record Observation(Fact fact, Instant now, double jitter) {}
