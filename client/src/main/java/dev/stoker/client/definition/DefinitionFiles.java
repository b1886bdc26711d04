package dev.stoker.client.definition;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;

/** Reads definitions and parameter files from this machine. Each method throws {@link InvalidDefinition}. */
public final class DefinitionFiles {
    private DefinitionFiles() {}

    /** The files in and around a definition's folder. */
    public static Sources beside(Path definition) {
        return new FolderSources(requireNonNull(definition.toAbsolutePath().getParent()));
    }

    public static String text(String file, Problems problems) {
        try (InputStream in = Files.newInputStream(Path.of(file))) {
            return Decoding.decode(file, in.readNBytes(Limits.FILE_BYTES + 1), problems);
        } catch (IOException | InvalidPathException e) {
            throw problems.fatal(
                    Position.of(file), "cannot read it: " + Texts.reason(e).replace(file + ": ", ""), null);
        }
    }

    /** Parameters by name from a YAML or JSON file, each kept as its source text. */
    public static Map<String, Object> params(String file) {
        Problems problems = new Problems();
        Yaml values = YamlReader.read(file, text(file, problems), problems);
        if (!(values instanceof Yaml.Mapping mapping)) {
            throw problems.fatal(values.at(), "a parameters file must be a mapping of 'name: value'", null);
        } else if (problems.errors() > 0) {
            throw problems.refusal();
        }
        return mapping.only(mapping::has).plain();
    }
}
