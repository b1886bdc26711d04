package dev.stoker.definitions.yaml;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Utf8;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns a file's bytes into text with LF line ends, by what the file itself says of its encoding. */
public final class Decoding {
    private Decoding() {}

    public static String decode(String file, byte[] bytes, Problems problems) {
        return decode(file, bytes, problems, "#");
    }

    /** The same for a language whose comments start with {@code comment}. The agent's SqlText has the same rules. */
    public static String decode(String file, byte[] bytes, Problems problems, String comment) {
        if (bytes.length > Limits.FILE_BYTES) {
            throw problems.fatal(
                    Position.of(file),
                    "the file is larger than the limit of " + (Limits.FILE_BYTES >> 20) + " MiB",
                    "use forEach for steps that repeat, and keep data in files of its own");
        }
        Charset marked = detect(bytes);
        Charset charset =
                marked != null || Utf8.isWellFormed(bytes) ? marked : declared(file, bytes, problems, comment);
        ByteBuffer input = ByteBuffer.wrap(bytes);
        try {
            return normalize(requireNonNullElse(charset, UTF_8)
                    .newDecoder()
                    .decode(input)
                    .toString());
        } catch (CharacterCodingException e) {
            String before = normalize(new String(bytes, 0, input.position(), requireNonNullElse(charset, UTF_8)));
            int line = (int) before.chars().filter(c -> c == '\n').count() + 1;
            Position at = new Position(file, line, before.length() - before.lastIndexOf('\n'));
            String western = normalize(new String(bytes, Charset.forName("windows-1252")));
            String encodingHint = "save it as UTF-8, or name its code page on the first line, as in '" + comment
                    + " encoding: windows-1251'";
            if (charset != null || !looksWestern(bytes, western, comment)) {
                throw problems.fatal(
                        at,
                        "the file is not valid " + requireNonNullElse(charset, UTF_8),
                        charset == null ? encodingHint : "save it as UTF-8");
            }
            problems.warning(at, 1, "the file is not UTF-8, and was read as Windows-1252", encodingHint);
            return western;
        }
    }

    /**
     * Guesses Windows-1252 if non-ASCII bytes are isolated. Other scripts give runs of them, and damaged UTF-8 has
     * valid sequences.
     */
    private static boolean looksWestern(byte[] bytes, String western, String comment) {
        String values = western.replaceAll("(?m)^ *" + comment + ".*", "");
        boolean someUtf8 = new String(bytes, UTF_8)
                .lines()
                .filter(line -> !line.stripLeading().startsWith(comment))
                .anyMatch(line -> line.chars().anyMatch(c -> c > 127 && c != 0xfffd));
        return !someUtf8
                && !Pattern.compile("[^\\x00-\\x7f]{4}|[\\ufffd\u0192\u201a\u2020\u2021\u02c6\u2039]")
                        .matcher(values)
                        .find();
    }

    private static String normalize(String text) {
        int start = 0;
        while (text.startsWith("\uFEFF", start)) {
            start++;
        }
        int end = text.endsWith("\u001a") ? text.length() - 1 : text.length();
        return text.substring(start, end)
                .replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', '\n');
    }

    /** By the byte-order mark, or by the zero bytes of a first character that is ASCII. */
    private static @Nullable Charset detect(byte[] bytes) {
        String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
        if (start.startsWith("efbbbf")) {
            return UTF_8;
        } else if (start.matches("0000feff|000000..")) {
            return Charset.forName("UTF-32BE");
        } else if (start.matches("fffe0000|..000000")) {
            return Charset.forName("UTF-32LE");
        } else if (start.matches("(feff|00).*")) {
            return StandardCharsets.UTF_16BE;
        }
        return start.matches("(fffe|..00).*") ? StandardCharsets.UTF_16LE : null;
    }

    private static @Nullable Charset declared(String file, byte[] bytes, Problems problems, String start) {
        Matcher comment = Pattern.compile("\\A(?:" + start + ".*\\R)?" + start + ".*?coding[:=] *([-\\w.]+)")
                .matcher(new String(bytes, 0, Math.min(256, bytes.length), StandardCharsets.US_ASCII));
        if (!comment.find()) {
            return null;
        }
        try {
            return Charset.forName(comment.group(1));
        } catch (IllegalArgumentException e) {
            problems.warning(new Position(file, 1, 1), 1, "unknown encoding " + Texts.quote(comment.group(1)), null);
            return null;
        }
    }
}
