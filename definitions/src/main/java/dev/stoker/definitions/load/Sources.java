package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.Map;
import java.util.Optional;

/** The files beside a definition, by their paths from its folder. */
public interface Sources {
    /** For a definition that came with no files. */
    Sources NONE = of(Map.of());

    /** The file's bytes, or throws {@link BadValue}, also for one of more than {@code limit} bytes. */
    byte[] read(String path, int limit);

    /** The SHA-256 of a file that goes through the store, since it has more than {@code inlineLimit} bytes. */
    default Optional<String> large(String path, long inlineLimit) {
        return Optional.empty();
    }

    static Sources of(Map<String, byte[]> files) {
        return of(files, Map.of());
    }

    /** {@code large} has the hashes of the files that are in the store. */
    static Sources of(Map<String, byte[]> files, Map<String, String> large) {
        return new Sources() {
            @Override
            public byte[] read(String path, int limit) {
                byte[] content = files.get(path);
                if (content == null) {
                    throw new BadValue(
                            "the file " + Texts.quote(path) + " did not come with the definition",
                            "start it with stoker run, which ships files, or name a path in the image or a URI");
                }
                return content;
            }

            @Override
            public Optional<String> large(String path, long inlineLimit) {
                return Optional.ofNullable(large.get(path));
            }
        };
    }
}
