package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;

/** Writes a store's files so that a reader never sees half of one. */
record AtomicWriter(StoreLayout layout) {
    /** If this also creates the store, only its owner may enter it, since logs may be private. */
    Path createFolder(Path folder) throws IOException {
        Path storeFolder = requireNonNull(layout.root().getParent());
        if (!Files.isDirectory(storeFolder)) {
            Files.createDirectories(storeFolder);
            Files.setPosixFilePermissions(storeFolder, PosixFilePermissions.fromString("rwx------"));
        }
        return Files.createDirectories(folder);
    }

    Path partialFileFor(Path file) throws IOException {
        Path folder = createFolder(requireNonNull(file.getParent()));
        return folder.resolve("." + UUID.randomUUID() + Disk.PARTIAL_SUFFIX);
    }

    void write(Path file, byte[] content) throws IOException {
        Path partial = Files.write(partialFileFor(file), content);
        Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    }

    void writeJson(Path file, Object value) throws IOException {
        write(file, Json.write(value).getBytes(UTF_8));
    }
}
