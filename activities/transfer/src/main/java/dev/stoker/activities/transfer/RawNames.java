package dev.stoker.activities.transfer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * File names as the bytes that the disk holds, one in each char. Java reads a name as text in the locale's encoding,
 * which in most containers is ASCII, and loses the rest. A path's URI keeps every byte.
 */
final class RawNames {
    private static final int SHOWN_LENGTH = 300;

    private RawNames() {}

    /** The parts of a path, without the empty ones and {@code .}. */
    static List<String> parts(Path path) {
        String escaped = path.getFileSystem().getPath("/").resolve(path).toUri().getRawPath();
        StringBuilder raw = new StringBuilder();
        int at = 0;
        while (at < escaped.length()) {
            boolean escape = escaped.charAt(at) == '%';
            raw.append(escape ? (char) Integer.parseInt(escaped.substring(at + 1, at + 3), 16) : escaped.charAt(at));
            at += escape ? 3 : 1;
        }
        return Arrays.stream(raw.toString().split("/"))
                .filter(part -> !part.isEmpty() && !part.equals("."))
                .collect(Collectors.toList());
    }

    static String last(Path path) {
        List<String> parts = parts(path);
        return parts.isEmpty() ? "" : parts.get(parts.size() - 1);
    }

    /** The relative path that a raw name stands for. */
    static Path path(String raw) {
        StringBuilder uri = new StringBuilder("file:///");
        raw.chars().forEach(c -> {
            if (c == '/') {
                uri.append('/');
            } else {
                uri.append('%').append(Character.forDigit(c >> 4, 16)).append(Character.forDigit(c & 15, 16));
            }
        });
        Path absolute = Paths.get(URI.create(uri.toString()));
        return absolute.subpath(0, absolute.getNameCount());
    }

    static String raw(String text) {
        return new String(text.getBytes(UTF_8), ISO_8859_1);
    }

    /** For a message: one line, with no control characters. */
    static String shown(String raw) {
        String text = new String(raw.getBytes(ISO_8859_1), UTF_8).replaceAll("\\p{Cc}", "?");
        return "'" + (text.length() > SHOWN_LENGTH ? "..." + text.substring(text.length() - SHOWN_LENGTH) : text) + "'";
    }
}
