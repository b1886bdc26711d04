package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Reads files so that an empty answer means only that nothing is there. What this user may not read is {@link Refused},
 * and after any other fault it is {@link Unavailable}.
 */
final class Disk {
    private Disk() {}

    private interface Read<T> {
        T get() throws IOException;
    }

    static Optional<BasicFileAttributes> attributes(Path path, LinkOption... options) {
        return read(path, () -> Files.readAttributes(path, BasicFileAttributes.class, options));
    }

    static boolean isFile(Path path) {
        return attributes(path).filter(BasicFileAttributes::isRegularFile).isPresent();
    }

    static Optional<byte[]> bytes(Path file) {
        return isFile(file) ? read(file, () -> Files.readAllBytes(file)) : Optional.empty();
    }

    static <T> Optional<T> json(Path file, Class<T> type) {
        try {
            return bytes(file).map(content -> Json.read(new String(content, UTF_8), type));
        } catch (BadValue e) {
            LoggerFactory.getLogger(Disk.class).warn("{} is damaged, and is left out: it {}", file, e.getMessage());
            return Optional.empty();
        }
    }

    static List<Path> list(Path folder) {
        return read(folder, () -> {
                    try (Stream<Path> entries = Files.list(folder)) {
                        return entries.sorted().toList();
                    } catch (UncheckedIOException e) {
                        throw e.getCause();
                    }
                })
                .orElse(List.of());
    }

    private static <T> Optional<T> read(Path path, Read<T> read) {
        try {
            return Optional.of(read.get());
        } catch (NoSuchFileException | NotDirectoryException e) {
            return Optional.empty();
        } catch (IOException e) {
            // Java has no exception of its own for a path that leads through a plain file.
            if (Stream.iterate(path.getParent(), Objects::nonNull, Path::getParent)
                    .anyMatch(Files::isRegularFile)) {
                return Optional.empty();
            }
            throw trouble("cannot read " + path, e);
        }
    }

    static RuntimeException trouble(String what, IOException failure) {
        return failure instanceof AccessDeniedException
                ? new Refused(what + ": permission denied")
                : new Unavailable(what + ": " + Texts.reason(failure));
    }
}
