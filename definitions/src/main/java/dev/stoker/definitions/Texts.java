package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.hash.Hashing;
import java.net.ConnectException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.Collection;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Small operations on users' text. */
public final class Texts {
    private static final Pattern COLOUR = Pattern.compile("\u001b\\[[0-9;]*m");

    private Texts() {}

    /** Drops colour codes and writes out other control characters, so that text cannot send commands to a terminal. */
    public static String printable(String text) {
        if (text.chars().noneMatch(Texts::isUnsafe)) {
            return text;
        }
        StringBuilder safe = new StringBuilder();
        COLOUR.matcher(text).replaceAll("").chars().forEach(c -> {
            if (isUnsafe(c)) {
                safe.append(String.format(Locale.ROOT, c < 256 ? "\\x%02x" : "\\u%04x", c));
            } else {
                safe.append((char) c);
            }
        });
        return safe.toString();
    }

    /** Control characters, and Unicode's overrides of text direction. */
    private static boolean isUnsafe(int c) {
        return (Character.isISOControl(c) && c != '\n' && c != '\t')
                || (c >= 0x202a && c <= 0x202e)
                || (c >= 0x2066 && c <= 0x2069);
    }

    public static String cut(String text, int length) {
        if (text.length() <= length) {
            return text;
        }
        int end = length - 3;
        return text.substring(0, Character.isLowSurrogate(text.charAt(end)) ? end - 1 : end) + "...";
    }

    public static String quote(String text) {
        return "'" + cut(text, 80).replace("\n", "\\n") + "'";
    }

    public static int bytes(String text) {
        return text.getBytes(UTF_8).length;
    }

    /** The first characters of the SHA-256, in hexadecimal. */
    public static String hash(String text, int length) {
        return hash(text.getBytes(UTF_8)).substring(0, length);
    }

    public static String hash(byte[] content) {
        return Hashing.sha256().hashBytes(content).toString();
    }

    /** The candidate that a mistyped word is closest to, if any is close. */
    public static Optional<String> closest(String word, Collection<String> candidates) {
        String typed = word.toLowerCase(Locale.ROOT);
        int maxDistance = allowedEdits(typed);
        String closest = null;
        for (String candidate : candidates) {
            String known = candidate.toLowerCase(Locale.ROOT);
            int distance = swapsLetters(typed, known) ? 1 : new LevenshteinDistance(maxDistance).apply(typed, known);
            if (distance >= 0 && (closest == null || distance < maxDistance)) {
                closest = candidate;
                maxDistance = distance;
            }
        }
        return Optional.ofNullable(closest);
    }

    private static int allowedEdits(String word) {
        if (word.length() < 4) {
            return 1;
        }
        return word.length() < 9 ? 2 : 3;
    }

    private static boolean swapsLetters(String typed, String known) {
        int at = Arrays.mismatch(typed.toCharArray(), known.toCharArray());
        return at >= 0
                && at + 1 < typed.length()
                && known.equals(
                        typed.substring(0, at) + typed.charAt(at + 1) + typed.charAt(at) + typed.substring(at + 2));
    }

    /** "did you mean", or else a list of what there is. */
    public static String suggest(String word, Collection<String> candidates) {
        return closest(word, candidates)
                .map(closest -> "did you mean '" + closest + "'?")
                .orElseGet(() -> candidates.isEmpty()
                        ? "there are none"
                        : "expected one of: "
                                + cut(candidates.stream().limit(60).collect(joining(", ")), 500));
    }

    /** The first line of the deepest cause that has a message. */
    public static String reason(Throwable failure) {
        String reason = failure.getClass().getSimpleName();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            String message = cause.getMessage();
            if (cause instanceof FileSystemException file && file.getReason() == null) {
                reason = file.getFile() + ": " + describe(file);
            } else if (message != null && !message.isBlank()) {
                reason = message.strip().lines().findFirst().orElseThrow();
            } else if (cause instanceof ConnectException) {
                reason = "connection refused";
            }
        }
        return cut(reason, 500);
    }

    private static String describe(FileSystemException failure) {
        if (failure instanceof NoSuchFileException) {
            return "no such file";
        }
        return failure instanceof AccessDeniedException ? "permission denied" : "a file is in the way";
    }
}
