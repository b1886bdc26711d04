package dev.stoker.activities.logs;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The end of a log that has passed its limit. It lies in a folder beside the log, in parts that only grow, so that of
 * two copies of any file the longer is still the newer. A part is named by when it began and how many lines came before.
 */
public final class LogTail {
    /** Two are kept, because the newest may be almost empty. */
    static final int PARTS = 2;

    private static final String FOLDER = ".tail";
    private static final Pattern NAME = Pattern.compile("\\d{15}-\\d{15}");

    private LogTail() {}

    public static Path folder(Path log) {
        return Path.of(log + FOLDER);
    }

    /** The log that a file of the store is a part of; any other file gives itself. */
    public static Path logOf(Path file) {
        String folder = String.valueOf(file.getParent());
        return folder.endsWith(FOLDER) ? Path.of(folder.substring(0, folder.length() - FOLDER.length())) : file;
    }

    /** Oldest first. A copy of the store may still have parts that the writer has dropped. */
    static List<Path> parts(Path log) {
        String[] names = folder(log).toFile().list();
        return names == null
                ? List.of()
                : Stream.of(names)
                        .filter(NAME.asMatchPredicate())
                        .sorted()
                        .map(folder(log)::resolve)
                        .toList();
    }

    static List<Path> latest(Path log) {
        List<Path> parts = parts(log);
        return parts.subList(Math.max(0, parts.size() - PARTS), parts.size());
    }

    /** The name sorts after all others, even if the clock of their writer was ahead. */
    static Path next(Path log, long linesBefore) {
        long after = parts(log).stream().mapToLong(part -> field(part, 0)).max().orElse(0);
        return folder(log)
                .resolve(String.format(
                        Locale.ROOT,
                        "%015d-%015d",
                        Math.max(after + 1, Instant.now().toEpochMilli()),
                        linesBefore));
    }

    static long linesBefore(Path part) {
        return field(part, 1);
    }

    private static long field(Path part, int index) {
        return Long.parseLong(requireNonNull(part.getFileName()).toString().split("-", -1)[index]);
    }
}
