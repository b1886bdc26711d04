package dev.stoker.activities.store;

import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;

/** Chooses the folder for the copies of a store that is elsewhere. One address can mean a different store on each server. */
final class Copies {
    private Copies() {}

    /** {@code origin} tells the server from others, and is empty if it is not known. */
    static Path folder(Path cache, String address, String origin) {
        Path ofAddress = cache.resolve("store-" + Texts.hash(address, 12));
        Path own = cache.resolve("store-" + Texts.hash(address + "\n" + origin, 12));
        return origin.isEmpty() || (!Files.exists(own) && inherits(ofAddress, Texts.hash(origin, 12)))
                ? ofAddress
                : own;
    }

    /** A folder that is named by the address alone may hold more than copies. If so, it goes to the first origin that asks. */
    private static boolean inherits(Path folder, String origin) {
        Path heir = folder.resolve("origin");
        if (!Files.exists(heir) && !holdsOriginals(folder.resolve(Store.LAYOUT))) {
            return false;
        }
        try {
            try {
                Files.writeString(heir, origin, StandardOpenOption.CREATE_NEW);
                return true;
            } catch (FileAlreadyExistsException e) {
                return Files.readString(heir).equals(origin);
            }
        } catch (IOException e) {
            throw Disk.trouble("cannot use " + folder, e);
        }
    }

    /** Whether runs were hosted here. A worker on Kubernetes leaves its locks, and may have the only copy of a shipped file. */
    private static boolean holdsOriginals(Path root) {
        return Stream.of("local", "temporal.db", "namespaces").anyMatch(name -> Files.exists(root.resolve(name)))
                || Stream.of("locks", "files").allMatch(name -> Files.exists(root.resolve(name)));
    }
}
