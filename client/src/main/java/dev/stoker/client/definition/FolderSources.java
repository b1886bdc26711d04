package dev.stoker.client.definition;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Sources;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The files that a definition ships, read from its folder. */
record FolderSources(Path folder) implements Sources {
    @Override
    public byte[] read(String name, int limit) {
        try {
            Path file = folder.resolve(name);
            if (Files.isDirectory(file)) {
                throw new BadValue(Texts.quote(name) + " is a folder", "pack it as a zip file");
            } else if (!Files.isRegularFile(file)) {
                String hint = Texts.closest(name, siblings(file))
                        .map(similar -> "did you mean '" + similar + "'?")
                        .orElse("a path in the image starts with /");
                throw new BadValue("there is no file " + Texts.quote(name) + " beside the definition", hint);
            }
            try (InputStream in = Files.newInputStream(file)) {
                return in.readNBytes(limit + 1);
            }
        } catch (IOException | InvalidPathException e) {
            throw unreadable(name, e);
        }
    }

    @Override
    public Optional<String> large(String name, long room) {
        try {
            Path file = folder.resolve(name);
            if (!Files.isRegularFile(file)) {
                return Optional.empty();
            }
            long size = Files.size(file);
            if (size > Limits.LARGE_FILE_BYTES) {
                throw new BadValue(
                        Texts.quote(name) + " is larger than the limit of 2 GiB for a shipped file",
                        "put it in the image, or name it by a URI");
            }
            return size > room ? Optional.of(ShippedFiles.hash(file)) : Optional.empty();
        } catch (IOException | InvalidPathException e) {
            throw unreadable(name, e);
        }
    }

    void upload(String name, String hash, Store store) {
        try {
            new ShippedFiles(store).put(folder.resolve(name), hash);
        } catch (IOException e) {
            throw new Refused("cannot put " + name + " in the store: " + Texts.reason(e));
        }
    }

    /** The names serve only for a hint, so a folder that cannot be listed gives none. */
    private List<String> siblings(Path file) {
        try {
            return Store.list(requireNonNullElse(file.getParent(), folder)).stream()
                    .map(sibling -> folder.relativize(sibling).toString())
                    .toList();
        } catch (Refused | Unavailable e) {
            return List.of();
        }
    }

    private static BadValue unreadable(String name, Exception failure) {
        return new BadValue("cannot read " + Texts.quote(name) + ": " + Texts.reason(failure));
    }
}
