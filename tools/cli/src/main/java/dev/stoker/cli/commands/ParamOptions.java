package dev.stoker.cli.commands;

import dev.stoker.cli.context.Exit;
import dev.stoker.client.definition.DefinitionFiles;
import dev.stoker.definitions.Texts;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that fill in a definition. */
final class ParamOptions {
    @Option(
            names = {"-p", "--param"},
            paramLabel = "NAME=VALUE",
            description = "A parameter. A list is a,b or [a, b].")
    List<String> pairs = new ArrayList<>();

    @Option(names = "--params-file", paramLabel = "FILE", description = "Parameters in YAML or JSON. -p wins over it.")
    @Nullable
    String file;

    @Option(names = "--profile", paramLabel = "NAME", description = "One of the definition's profiles.")
    @Nullable
    String profile;

    Map<String, Object> values() {
        Map<String, Object> values = new LinkedHashMap<>(file == null ? Map.of() : DefinitionFiles.params(file));
        for (String pair : pairs) {
            int equals = pair.indexOf('=');
            if (equals < 1) {
                throw Exit.usage("-p takes NAME=VALUE, not " + Texts.quote(pair));
            }
            values.put(pair.substring(0, equals), pair.substring(equals + 1));
        }
        return values;
    }

    boolean any() {
        return !pairs.isEmpty() || file != null || profile != null;
    }
}
