package dev.stoker.agent;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a SQL file by the same rules as the loader. Only the driver sees a file that is large or in the image, and
 * the loader's code cannot run there, so the rules are repeated here. A fuzz test checks that the two agree.
 */
public final class SqlText {
    private static final Pattern DECLARED = Pattern.compile("\\A(?:--.*\\R)?--.*?coding[:=] *([-\\w.]+)");
    private static final Pattern NOT_WESTERN =
            Pattern.compile("[^\\x00-\\x7f]{4}|[\\ufffd\u0192\u201a\u2020\u2021\u02c6\u2039]");
    private static final String ENCODING_ADVICE =
            "save it as UTF-8, or name its code page on the first line, as in '-- encoding: windows-1251'";

    private SqlText() {}

    static String read(Path file, Consumer<String> warn) throws IOException {
        try {
            return decode(String.valueOf(file.getFileName()), Files.readAllBytes(file), warn);
        } catch (NoSuchFileException e) {
            throw new BadSql("the driver has no file " + file);
        }
    }

    /** The text with LF line ends. Throws if the encoding would have to be guessed, and is not plainly Western. */
    public static String decode(String name, byte[] bytes, Consumer<String> warn) {
        Charset marked = detectedCharset(bytes);
        Charset charset = marked != null || isUtf8(bytes) ? marked : declaredCharset(bytes);
        Charset assumed = requireNonNullElse(charset, UTF_8);
        ByteBuffer input = ByteBuffer.wrap(bytes);
        try {
            return normalize(assumed.newDecoder().decode(input).toString());
        } catch (CharacterCodingException e) {
            String before = normalize(new String(bytes, 0, input.position(), assumed));
            String place = name + ":" + (before.chars().filter(c -> c == '\n').count() + 1);
            String western = normalize(new String(bytes, Charset.forName("windows-1252")));
            if (charset != null || !looksWestern(bytes, western)) {
                throw new BadSql(place + ": the file is not valid " + assumed + "; "
                        + (charset == null ? ENCODING_ADVICE : "save it as UTF-8"));
            }
            warn.accept(place + ": the file is not UTF-8, and was read as Windows-1252; " + ENCODING_ADVICE);
            return western;
        }
    }

    private static boolean isUtf8(byte[] bytes) {
        try {
            UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes));
            return true;
        } catch (CharacterCodingException e) {
            return false;
        }
    }

    /** Western text has an accent here and there; other scripts come in runs, and damaged UTF-8 has whole characters. */
    private static boolean looksWestern(byte[] bytes, String western) {
        boolean someUtf8 = new String(bytes, UTF_8)
                .lines()
                .filter(line -> !line.stripLeading().startsWith("--"))
                .anyMatch(line -> line.chars().anyMatch(c -> c > 127 && c != 0xfffd));
        return !someUtf8
                && !NOT_WESTERN.matcher(western.replaceAll("(?m)^ *--.*", "")).find();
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
    private static @Nullable Charset detectedCharset(byte[] bytes) {
        String start = new String(bytes, 0, Math.min(4, bytes.length), ISO_8859_1);
        if (start.matches("(?s)\\xef\\xbb\\xbf.*")) {
            return UTF_8;
        } else if (start.matches("(?s)\\x00\\x00(\\xfe\\xff|\\x00.)")) {
            return Charset.forName("UTF-32BE");
        } else if (start.matches("(?s)(\\xff\\xfe|.\\x00)\\x00\\x00")) {
            return Charset.forName("UTF-32LE");
        } else if (start.matches("(?s)(\\xfe\\xff|\\x00).*")) {
            return UTF_16BE;
        }
        return start.matches("(?s)(\\xff\\xfe|.\\x00).*") ? UTF_16LE : null;
    }

    private static @Nullable Charset declaredCharset(byte[] bytes) {
        Matcher comment = DECLARED.matcher(new String(bytes, 0, Math.min(256, bytes.length), US_ASCII));
        try {
            return comment.find() ? Charset.forName(comment.group(1)) : null;
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
