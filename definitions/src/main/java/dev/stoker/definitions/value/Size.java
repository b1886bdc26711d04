package dev.stoker.definitions.value;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An amount of memory or storage. Every unit is binary, so 4g, 4G and 4Gi are the same size. */
public record Size(long bytes) implements Comparable<Size> {
    private static final Pattern PATTERN = Pattern.compile("(?i)(\\d{1,15}(?:\\.\\d{1,9})?) ?([kmgtp])(?:i?b?)");
    private static final long MEBIBYTE = 1 << 20;

    public static Size ofMebibytes(long mebibytes) {
        return new Size(mebibytes * MEBIBYTE);
    }

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    public static Size parse(String text) {
        Matcher matcher = PATTERN.matcher(text.strip());
        if (!matcher.matches()) {
            throw new BadValue(
                    Texts.quote(text) + " is not a size", "give a number and a unit, as in 512Mi, 4g or 1.5Gi");
        }
        int power = "kmgtp".indexOf(matcher.group(2).toLowerCase(Locale.ROOT)) + 1;
        double bytes = Double.parseDouble(matcher.group(1)) * (1L << (10 * power));
        if (bytes < 1024 || bytes > 0x1p56) {
            throw new BadValue(Texts.quote(text) + " is not between 1Ki and 64Pi");
        }
        return new Size((long) Math.ceil(bytes / 1024) * 1024);
    }

    /** Rounded up. */
    public long mebibytes() {
        return (bytes + MEBIBYTE - 1) / MEBIBYTE;
    }

    public Size times(double factor) {
        return ofMebibytes((long) Math.ceil(mebibytes() * factor));
    }

    @Override
    public int compareTo(Size other) {
        return Long.compare(bytes, other.bytes);
    }

    /** A measured amount, for people. */
    public static String shown(long bytes) {
        if (bytes >= 1 << 30) {
            return String.format(Locale.ROOT, "%.1fGi", (double) bytes / (1 << 30))
                    .replace(".0", "");
        }
        if (bytes >= MEBIBYTE) {
            return Math.round((double) bytes / MEBIBYTE) + "Mi";
        }
        return bytes >= 1024 ? bytes / 1024 + "Ki" : bytes + "B";
    }

    /** As Spark reads it. */
    public String spark() {
        return mebibytes() + "m";
    }

    /** As Kubernetes reads it. */
    @JsonValue
    @Override
    public String toString() {
        return mebibytes() % 1024 == 0 ? mebibytes() / 1024 + "Gi" : mebibytes() + "Mi";
    }
}
