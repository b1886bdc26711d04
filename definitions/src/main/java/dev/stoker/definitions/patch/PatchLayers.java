package dev.stoker.definitions.patch;

import dev.stoker.definitions.Position;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Combines the {@code pod} patches of a file's defaults, profile and step into one. */
public final class PatchLayers {
    private PatchLayers() {}

    public static Yaml merge(Yaml.Mapping under, Yaml.Mapping over) {
        return toYaml(PatchComposition.of("", toPlain(under), toPlain(over)), over.at());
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
                        ? toYaml(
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
    private static Object toPlain(Yaml value) {
        if (value instanceof Yaml.Mapping mapping) {
            Map<String, Object> fields = new LinkedHashMap<>();
            mapping.entries().forEach((key, entry) -> fields.put(key, toPlain(entry.value())));
            return fields;
        }
        return value instanceof Yaml.Sequence list
                ? list.items().stream().map(PatchLayers::toPlain).toList()
                : value;
    }

    private static Yaml toYaml(Object plain, Position at) {
        if (plain instanceof Map) {
            Map<String, Yaml.Entry> entries = new LinkedHashMap<>();
            Directives.fields(plain)
                    .forEach((key, value) ->
                            entries.put(key, new Yaml.Entry(new Yaml.Text(at, 1, key, true), toYaml(value, at))));
            return new Yaml.Mapping(at, entries);
        } else if (plain instanceof List<?> list) {
            return new Yaml.Sequence(
                    at, list.stream().map(item -> toYaml(item, at)).toList());
        }
        return plain instanceof Yaml.Text text ? text : new Yaml.Text(at, 1, plain.toString(), false);
    }
}
