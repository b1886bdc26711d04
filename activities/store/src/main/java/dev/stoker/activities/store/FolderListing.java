package dev.stoker.activities.store;

import dev.stoker.activities.support.Disk;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;

/** Lists the files in a store's folder in the form in which a {@link Remote} lists its own. */
record FolderListing(StoreLayout layout) {
    /** A file, or all the files below a folder. Links are left out. */
    List<Remote.Entry> below(Path path) {
        BasicFileAttributes found =
                Disk.attributes(path, LinkOption.NOFOLLOW_LINKS).orElse(null);
        if (found == null) {
            return List.of();
        } else if (found.isDirectory()) {
            return Disk.list(path).stream()
                    .flatMap(entry -> below(entry).stream())
                    .toList();
        } else if (found.isRegularFile()) {
            return List.of(new Remote.Entry(
                    layout.keyOf(path), found.size(), found.lastModifiedTime().toInstant()));
        }
        return List.of();
    }

    /** The files whose keys start with the prefix, which must name at least one folder. */
    List<Remote.Entry> withPrefix(String prefix) {
        String folderKey = prefix.substring(0, Math.max(0, prefix.lastIndexOf('/')));
        List<Path> candidates = layout.fileOf(folderKey).map(Disk::list).orElse(List.of());
        return candidates.stream()
                .filter(entry -> layout.keyOf(entry).startsWith(prefix))
                .flatMap(entry -> below(entry).stream())
                .toList();
    }
}
