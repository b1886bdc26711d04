package dev.stoker.client.logs;

import java.time.Instant;

/**
 * A line that a step printed.
 *
 * @param source the step, then {@code #N} from its second attempt on, then the executor if one printed it
 */
public record LogEntry(String source, Instant time, String text) {}
