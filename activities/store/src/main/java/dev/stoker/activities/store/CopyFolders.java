package dev.stoker.activities.store;

import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;

/** Chooses the folder for this machine's copy of a remote store. One address can mean a different store on each server. */
final class CopyFolders {
    private CopyFolders() {}

    /** {@code origin} tells the server from others, and is empty if it is not known. */
    static Path choose(Path cache, String address, String origin) {
        Path byAddress = cache.resolve("store-" + Texts.hash(address, 12));
        if (origin.isEmpty()) {
            return byAddress;
        }
        Path byOrigin = cache.resolve("store-" + Texts.hash(address + "\n" + origin, 12));
        return !Files.exists(byOrigin) && claim(byAddress, Texts.hash(origin, 12)) ? byAddress : byOrigin;
    }

    /**
     * A folder that is named by the address alone may hold files that exist nowhere else. If it does, the first origin
     * that asks keeps using it. Returns whether that is this origin.
     */
    private static boolean claim(Path folder, String origin) {
        Path owner = folder.resolve("origin");
        if (!Files.exists(owner) && !holdsOriginals(folder.resolve(StoreLayout.VERSION))) {
            return false;
        }
        try {
            try {
                Files.writeString(owner, origin, StandardOpenOption.CREATE_NEW);
                return true;
            } catch (FileAlreadyExistsException e) {
                return Files.readString(owner).equals(origin);
            }
        } catch (IOException e) {
            throw Disk.classify("cannot use " + folder, e);
        }
    }

    /** Whether a worker has used the folder. One on Kubernetes leaves its locks, and may have the only copy of a shipped file. */
    private static boolean holdsOriginals(Path root) {
        return Stream.of("local", "temporal.db", "namespaces").anyMatch(name -> Files.exists(root.resolve(name)))
                || Stream.of("locks", "files").allMatch(name -> Files.exists(root.resolve(name)));
    }
}
