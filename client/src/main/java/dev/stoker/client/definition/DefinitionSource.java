package dev.stoker.client.definition;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where a definition, and the files that it ships, come from. */
public interface DefinitionSource {
    /**
     * Reads and checks the definition, or throws {@link InvalidDefinition}.
     *
     * @param on the runner whose requirements are checked too, if it is known
     */
    Loaded load(@Nullable String profile, @Nullable String on);

    /** A file on this machine. It may ship any file that this process can read. */
    static DefinitionSource file(Path file) {
        return (profile, on) -> {
            Problems problems = new Problems();
            String text = DefinitionFiles.text(file.toString(), problems);
            return Loader.load(new Request(file.toString(), text, DefinitionFiles.beside(file), profile, on), problems);
        };
    }

    /** YAML or JSON text that ships no files. */
    static DefinitionSource text(String text) {
        return text(text, Map.of());
    }

    /** YAML or JSON text, and the files that it ships, by relative path. Nothing is read from this machine. */
    static DefinitionSource text(String text, Map<String, byte[]> files) {
        return (profile, on) -> Loader.load(new Request("pipeline.yaml", text, Sources.of(files), profile, on));
    }
}
