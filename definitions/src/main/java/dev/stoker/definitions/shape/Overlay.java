package dev.stoker.definitions.shape;

import dev.stoker.definitions.patch.PatchLayers;
import dev.stoker.definitions.schema.Schema;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Lays one piece of YAML over another: mappings are merged, anything else is replaced, and a null removes. */
public final class Overlay {
    /** Marks a record whose fields are alternatives, so that it is replaced whole. */
    public interface Whole {}

    /** Marks the record that is a patch of a pod, and so merges by Kubernetes' rules. */
    public interface Patch {}

    /** By field of {@code executors}, the inherited fields that it replaces because they cannot be set together. */
    private static final Map<String, List<String>> EXCLUSIVE_FIELDS = Map.of(
            "count",
            List.of("min", "max"),
            "min",
            List.of("count"),
            "max",
            List.of("count"),
            "perNode",
            List.of("memory", "cpu"),
            "memory",
            List.of("perNode", "node"),
            "cpu",
            List.of("perNode", "node"));

    private Overlay() {}

    public static Yaml.Mapping merge(Yaml.Mapping under, Yaml.Mapping over, Schema schema) {
        Map<String, Yaml.Entry> merged = new LinkedHashMap<>(under.entries());
        if (schema instanceof Schema.Struct struct && struct.members().containsKey("count")) {
            over.entries()
                    .keySet()
                    .forEach(
                            key -> EXCLUSIVE_FIELDS.getOrDefault(key, List.of()).forEach(merged::remove));
        }
        over.entries().forEach((key, entry) -> {
            Yaml.Entry base = merged.get(key);
            Schema inner = inner(schema, key);
            if (base == null) {
                merged.put(key, entry);
            } else if (entry.value() instanceof Yaml.Text text
                    && text.isNull()
                    && !text.value().isEmpty()) {
                merged.remove(key);
            } else if (!entry.value().isNull() || base.value() instanceof Yaml.Text) {
                // A key whose entries are all commented out changes nothing.
                merged.put(key, new Yaml.Entry(entry.key(), value(base.value(), entry.value(), inner)));
            }
        });
        return new Yaml.Mapping(over.at(), merged);
    }

    private static Yaml value(Yaml under, Yaml over, Schema schema) {
        if (schema instanceof Schema.Struct struct) {
            Yaml.Mapping base = struct.expand(under);
            Yaml.Mapping top = struct.expand(over);
            boolean whole = Whole.class.isAssignableFrom(struct.type());
            if (base == null || top == null || whole) {
                return over;
            }
            return Patch.class.isAssignableFrom(struct.type())
                    ? PatchLayers.merge(base, top)
                    : merge(base, top, schema);
        }
        return under instanceof Yaml.Mapping base && over instanceof Yaml.Mapping top ? merge(base, top, schema) : over;
    }

    private static Schema inner(Schema schema, String key) {
        if (schema instanceof Schema.Struct struct) {
            Schema.Member member = struct.members().get(key);
            return member == null ? new Schema.Any() : member.schema();
        }
        return schema instanceof Schema.MapOf map ? map.value() : schema;
    }
}
