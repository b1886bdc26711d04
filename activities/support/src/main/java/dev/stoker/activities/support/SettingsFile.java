package dev.stoker.activities.support;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.schema.Checker;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Schemas;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a YAML file of settings into a record with {@link Field}s, with the same errors as a pipeline gets. */
public final class SettingsFile {
    private SettingsFile() {}

    /** Throws {@link InvalidDefinition}. */
    public static <T> T read(Path file, Class<T> type) {
        Problems problems = new Problems();
        String name = file.toString();
        try (InputStream in = Files.newInputStream(file)) {
            Yaml written = YamlReader.read(
                    name, Decoding.decode(name, in.readNBytes(Limits.FILE_BYTES + 1), problems), problems);
            Yaml.Mapping checked = new Checker(problems)
                    .check(
                            written,
                            Schemas.of(type),
                            "",
                            false,
                            (text, shape) -> text.error(problems, "this file takes no ${{ }}", null));
            if (problems.errors() > 0) {
                throw problems.refusal();
            }
            return Binder.bind(checked.plain(), type);
        } catch (IOException e) {
            throw problems.fatal(
                    Position.of(name), "cannot read it: " + Texts.reason(e).replace(name + ": ", ""), null);
        }
    }
}
