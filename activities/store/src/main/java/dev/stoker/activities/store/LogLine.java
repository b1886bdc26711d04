package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** A line of a saved log, which is stored as an RFC 3339 time, a space and the text. */
public record LogLine(Instant time, String text) {
    private static final int SHORTEST_TIME = 20;
    private static final int LONGEST_TIME = 35;

    /** How a node in UTC writes every time. */
    private static final byte[] NODE_FORMAT = "0000-00-00T00:00:00.000000000Z ".getBytes(US_ASCII);

    /** A line with no time is the rest of a very long one, and gets {@code previous}. */
    public static LogLine parse(byte[] stored, Instant previous) {
        Instant time = timeOf(stored);
        int start = time == null ? 0 : stampLength(stored);
        return new LogLine(time == null ? previous : time, new String(stored, start, stored.length - start, UTF_8));
    }

    /** The time that a stored line starts with, if it does. */
    public static @Nullable Instant timeOf(byte[] stored) {
        try {
            if (hasNodeFormat(stored)) {
                // The general parser would take most of the time that a noisy log costs.
                return LocalDateTime.of(
                                number(stored, 0, 4),
                                number(stored, 5, 7),
                                number(stored, 8, 10),
                                number(stored, 11, 13),
                                number(stored, 14, 16),
                                number(stored, 17, 19),
                                number(stored, 20, 29))
                        .toInstant(ZoneOffset.UTC);
            }
            int length = stampLength(stored);
            return length == 0 ? null : Instant.parse(new String(stored, 0, length - 1, US_ASCII));
        } catch (DateTimeException e) {
            return null;
        }
    }

    /** How many bytes of a stored line are its time and the space after it. */
    public static int stampLength(byte[] stored) {
        for (int i = 0; i <= LONGEST_TIME && i < stored.length; i++) {
            if (stored[i] == ' ') {
                return i >= SHORTEST_TIME && stored[10] == 'T' ? i + 1 : 0;
            }
        }
        return 0;
    }

    private static boolean hasNodeFormat(byte[] stored) {
        boolean fits = stored.length >= NODE_FORMAT.length;
        for (int i = 0; fits && i < NODE_FORMAT.length; i++) {
            fits = NODE_FORMAT[i] == '0' ? stored[i] >= '0' && stored[i] <= '9' : stored[i] == NODE_FORMAT[i];
        }
        return fits;
    }

    private static int number(byte[] digits, int start, int end) {
        int number = 0;
        for (int i = start; i < end; i++) {
            number = 10 * number + digits[i] - '0';
        }
        return number;
    }
}
