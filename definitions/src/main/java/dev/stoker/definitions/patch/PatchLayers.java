package dev.stoker.definitions.patch;

import dev.stoker.definitions.Position;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The {@code pod} patches of a file's defaults, profile and step, on their way to being one. */
public final class PatchLayers {
    private PatchLayers() {}

    public static Yaml merge(Yaml.Mapping under, Yaml.Mapping over) {
        return yaml(Stacking.of("", nested(under), nested(over)), over.at());
    }

    /** A checked definition holds no nulls, so each becomes the directive that means the same. */
    public static Yaml.Mapping withDeletions(Yaml.Mapping patch) {
        Yaml.Mapping result = patch;
        for (String part : List.of("metadata", "spec")) {
            if (patch.get(part) instanceof Yaml.Mapping fields) {
                result = result.with(part, deletions(fields));
            }
        }
        return result;
    }

    private static Yaml deletions(Yaml value) {
        if (value instanceof Yaml.Mapping mapping) {
            Map<String, Yaml.Entry> entries = new LinkedHashMap<>();
            mapping.entries().forEach((key, entry) -> {
                Yaml inner = Directives.isNull(entry.value())
                        ? yaml(
                                Map.of(Directives.PATCH, Directives.DELETE),
                                entry.value().at())
                        : deletions(entry.value());
                entries.put(key, new Yaml.Entry(entry.key(), inner));
            });
            return new Yaml.Mapping(mapping.at(), entries);
        }
        return value instanceof Yaml.Sequence list
                ? new Yaml.Sequence(
                        list.at(),
                        list.items().stream().map(PatchLayers::deletions).toList())
                : value;
    }

    /** Scalars stay as they are, with their places in the file. */
    private static Object nested(Yaml value) {
        if (value instanceof Yaml.Mapping mapping) {
            Map<String, Object> fields = new LinkedHashMap<>();
            mapping.entries().forEach((key, entry) -> fields.put(key, nested(entry.value())));
            return fields;
        }
        return value instanceof Yaml.Sequence list
                ? list.items().stream().map(PatchLayers::nested).toList()
                : value;
    }

    private static Yaml yaml(Object nested, Position at) {
        if (nested instanceof Map) {
            Map<String, Yaml.Entry> entries = new LinkedHashMap<>();
            Directives.fields(nested)
                    .forEach((key, value) ->
                            entries.put(key, new Yaml.Entry(new Yaml.Text(at, 1, key, true), yaml(value, at))));
            return new Yaml.Mapping(at, entries);
        } else if (nested instanceof List<?> list) {
            return new Yaml.Sequence(
                    at, list.stream().map(item -> yaml(item, at)).toList());
        }
        return nested instanceof Yaml.Text text ? text : new Yaml.Text(at, 1, nested.toString(), false);
    }
}
