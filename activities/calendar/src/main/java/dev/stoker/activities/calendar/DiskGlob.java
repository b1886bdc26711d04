package dev.stoker.activities.calendar;

import com.google.common.base.CharMatcher;
import dev.stoker.activities.support.Disk;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * One search below a folder. It reads only the folders that can hold a match, and passes over those that it may not read,
 * such as a volume's {@code lost+found}.
 *
 * @param isVisible whether a path exists and may be seen
 * @param countName is told of each name that is read, and may throw
 */
record DiskGlob(Path start, Predicate<Path> isVisible, Runnable countName) {
    private static final CharMatcher SPECIAL = CharMatcher.anyOf("*?[{\\");

    static PathMatcher matcher(String pattern) {
        return FileSystems.getDefault().getPathMatcher("glob:" + pattern);
    }

    /** {@code pattern} is relative to the start. */
    Optional<Path> find(String pattern) {
        // A wrong pattern is refused even before there is anything to match.
        var unused = matcher(pattern);
        return isVisible.test(start) ? find(start, pattern) : Optional.empty();
    }

    private Optional<Path> find(Path folder, String pattern) {
        int slash = pattern.indexOf('/');
        String name = slash < 0 ? pattern : pattern.substring(0, slash);
        if (name.contains("**") || name.lastIndexOf('{') > name.lastIndexOf('}')) {
            return walk(folder, pattern);
        }
        for (Path entry : named(folder, name)) {
            if (!exists(entry)) {
                continue;
            } else if (slash < 0) {
                return Optional.of(entry);
            }
            Optional<Path> found = find(entry, pattern.substring(slash + 1));
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    private List<Path> named(Path folder, String name) {
        if (SPECIAL.matchesNoneOf(name)) {
            countName.run();
            return List.of(folder.resolve(name));
        }
        PathMatcher glob = matcher(name);
        return list(folder).stream()
                .filter(entry -> glob.matches(folder.relativize(entry)))
                .toList();
    }

    /** For a pattern that spans folders. It follows no link, since links can form a loop. */
    private Optional<Path> walk(Path top, String pattern) {
        PathMatcher glob = matcher(pattern);
        int depth =
                pattern.contains("**") ? Integer.MAX_VALUE : CharMatcher.is('/').countIn(pattern) + 1;
        Deque<Path> folders = new ArrayDeque<>(List.of(top));
        while (!folders.isEmpty()) {
            for (Path entry : list(folders.remove())) {
                Path relative = top.relativize(entry);
                if (glob.matches(relative) && exists(entry)) {
                    return Optional.of(entry);
                }
                if (relative.getNameCount() < depth && Files.isDirectory(entry, LinkOption.NOFOLLOW_LINKS)) {
                    folders.add(entry);
                }
            }
        }
        return Optional.empty();
    }

    private boolean exists(Path path) {
        return Files.exists(path) && isVisible.test(path);
    }

    private List<Path> list(Path folder) {
        List<Path> entries =
                folder.equals(start) || Files.isReadable(folder) ? Disk.listWithPartialFiles(folder) : List.of();
        entries.forEach(entry -> countName.run());
        return entries;
    }
}
