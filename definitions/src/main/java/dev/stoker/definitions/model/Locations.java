package dev.stoker.definitions.model;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;

/** Tells the three kinds of path apart: shipped (relative), in the image (absolute), and remote (a URI). */
public final class Locations {
    private static final Pattern URI_START = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]+:/");

    private Locations() {}

    public static boolean isUri(String location) {
        return URI_START.matcher(location).lookingAt();
    }

    public static boolean isShipped(String location) {
        return !location.startsWith("/") && !isUri(location);
    }

    /** An archive's location without the {@code #folder} that it is unpacked to. */
    public static String withoutFolder(String archive) {
        return archive.replaceFirst("#[^/#]*$", "");
    }

    /** The path, from the first file's folder, of {@code location} as it is written in the file {@code from}. */
    public static String resolve(String from, String location) {
        Deque<String> parts = new ArrayDeque<>();
        for (String part : (from.substring(0, from.lastIndexOf('/') + 1) + location).split("[/\\\\]")) {
            if (part.equals("..") && !parts.isEmpty() && !parts.getLast().equals("..")) {
                parts.removeLast();
            } else if (!part.isEmpty() && !part.equals(".")) {
                parts.addLast(part);
            }
        }
        return String.join("/", parts);
    }

    /** Where a shipped file lies below {@code $STOKER_FILES}: its own path, with {@code __} for each {@code ..}. */
    public static String staged(String path) {
        return resolve("", path).replaceAll("(?<![^/])\\.\\.", "__");
    }
}
