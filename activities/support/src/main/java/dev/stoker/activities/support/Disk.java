package dev.stoker.activities.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * General file helpers whose empty answer means only that nothing is there. A file that this user may not read throws
 * {@link Refused}, and any other fault throws {@link Unavailable}.
 */
public final class Disk {
    /** Ends the name of a file that is still being written, and will be renamed when it is whole. */
    public static final String PARTIAL_SUFFIX = ".part";

    private Disk() {}

    private interface Read<T> {
        T get() throws IOException;
    }

    public static Optional<BasicFileAttributes> attributes(Path path, LinkOption... options) {
        return read(path, () -> Files.readAttributes(path, BasicFileAttributes.class, options));
    }

    public static boolean isFile(Path path) {
        return attributes(path).filter(BasicFileAttributes::isRegularFile).isPresent();
    }

    public static Optional<byte[]> readBytes(Path file) {
        return isFile(file) ? read(file, () -> Files.readAllBytes(file)) : Optional.empty();
    }

    /** Empty for a file that is missing and, with a warning, for one that is damaged. */
    public static <T> Optional<T> readJson(Path file, Class<T> type) {
        try {
            return readBytes(file).map(content -> Json.read(new String(content, UTF_8), type));
        } catch (BadValue e) {
            LoggerFactory.getLogger(Disk.class).warn("{} is damaged, and is left out: it {}", file, e.getMessage());
            return Optional.empty();
        }
    }

    /** A folder's entries in order of name, without partial files. A missing folder has none. */
    public static List<Path> list(Path folder) {
        return listWithPartialFiles(folder).stream()
                .filter(entry -> !isPartial(entry))
                .toList();
    }

    public static List<Path> list(Path folder, String suffix) {
        return list(folder).stream()
                .filter(entry -> entry.toString().endsWith(suffix))
                .toList();
    }

    public static List<Path> listWithPartialFiles(Path folder) {
        return read(folder, () -> sortedEntries(folder)).orElse(List.of());
    }

    public static boolean isPartial(Path file) {
        return file.toString().endsWith(PARTIAL_SUFFIX);
    }

    /** Removes a file, or a folder and all in it. It removes read-only folders too, and never follows a link. */
    public static void deleteTree(Path path) throws IOException {
        if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
            try {
                Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
                try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                    for (Path entry : entries) {
                        deleteTree(entry);
                    }
                }
            } catch (NoSuchFileException e) {
                return;
            }
        }
        Files.deleteIfExists(path);
    }

    /** Turns a file error into {@link Refused} if a permission is lacking, and otherwise into {@link Unavailable}. */
    public static RuntimeException classify(String what, IOException failure) {
        return failure instanceof AccessDeniedException
                ? new Refused(what + ": permission denied")
                : new Unavailable(what + ": " + Texts.reason(failure));
    }

    private static List<Path> sortedEntries(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    private static <T> Optional<T> read(Path path, Read<T> read) {
        try {
            return Optional.of(read.get());
        } catch (NoSuchFileException | NotDirectoryException e) {
            return Optional.empty();
        } catch (IOException e) {
            if (leadsThroughAFile(path)) {
                return Optional.empty();
            }
            throw classify("cannot read " + path, e);
        }
    }

    /** Such a path names nothing, but Java reports it with a general exception. */
    private static boolean leadsThroughAFile(Path path) {
        for (Path parent = path.getParent(); parent != null; parent = parent.getParent()) {
            if (Files.isRegularFile(parent)) {
                return true;
            }
        }
        return false;
    }
}
