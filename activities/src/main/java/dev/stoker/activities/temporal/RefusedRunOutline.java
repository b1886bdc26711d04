package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.executions.InputDecoder;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunOptions;
import io.temporal.common.converter.RawValue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What can still be read from the input of a run that was refused, for its status and its webhooks.
 *
 * @param name the pipeline's, or "" if it cannot be read
 */
record RefusedRunOutline(String name, List<Notify> webhooks, RunOptions options) {
    private static final String FILE = "pipeline.yaml";

    static RefusedRunOutline of(@Nullable RawValue definition, @Nullable RawValue given) {
        Optional<Yaml.Mapping> file = read(definition);
        RunOptions options;
        try {
            options = InputDecoder.options(given);
        } catch (Refused e) {
            // The options name the namespace whose Secrets hold the webhooks' URLs, so no webhook can be called.
            return new RefusedRunOutline(name(file, null), List.of(), RunOptions.NONE);
        }
        return new RefusedRunOutline(
                name(file, options.profile()),
                loadField(file, "notify", options.profile())
                        .map(Pipeline::webhooks)
                        .orElse(List.of()),
                options);
    }

    private static String name(Optional<Yaml.Mapping> file, @Nullable String profile) {
        return loadField(file, "name", profile).map(Pipeline::name).orElse("");
    }

    private static Optional<Yaml.Mapping> read(@Nullable RawValue definition) {
        if (definition == null || Payloads.bytes(definition).isEmpty()) {
            return Optional.empty();
        }
        try {
            Problems problems = new Problems();
            Yaml root = YamlReader.read(FILE, InputDecoder.text(definition, FILE, problems), problems);
            return root instanceof Yaml.Mapping mapping ? Optional.of(mapping) : Optional.empty();
        } catch (InvalidDefinition | BadValue e) {
            return Optional.empty();
        }
    }

    /** Loads one field within a minimal valid pipeline, so that it gets its usual checks whatever else is wrong in the file. */
    private static Optional<Pipeline> loadField(Optional<Yaml.Mapping> file, String field, @Nullable String profile) {
        Yaml value = file.map(root -> profile != null && root.has("profiles", profile, field)
                        ? root.get("profiles", profile, field)
                        : root.get(field))
                .orElse(null);
        if (value == null) {
            return Optional.empty();
        }
        Map<String, Object> fields = new HashMap<>(Map.of("name", "p", "steps", Map.of("s", Map.of("script", "true"))));
        fields.put(field, value.plain());
        try {
            return Optional.of(
                    Loader.load(new Request(FILE, Json.write(fields), Sources.of(Map.of(), Map.of()), null, null))
                            .definition()
                            .pipeline());
        } catch (InvalidDefinition | BadValue e) {
            return Optional.empty();
        }
    }
}
