package dev.stoker.importer.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A place in a {@link Source}, which may be absent. Reading its value counts as carrying it over; {@link #peek} does
 * not.
 */
public record SourceNode(Source source, @Nullable Yaml yaml, Position position, String path) {
    public SourceNode at(String... keys) {
        SourceNode node = this;
        for (String key : keys) {
            Yaml.Entry entry = node.exists() ? node.mapping().entries().get(key) : null;
            Yaml value = entry == null || entry.value().isNull() ? null : entry.value();
            Position at = entry == null ? node.position : entry.key().at();
            node = new SourceNode(source, value, at, node.path.isEmpty() ? key : node.path + "." + key);
        }
        return node;
    }

    private Yaml.Mapping mapping() {
        if (!(yaml instanceof Yaml.Mapping mapping)) {
            throw refuse(name() + " must be a mapping", null);
        }
        source.enter(mapping);
        return mapping;
    }

    private String name() {
        return path.isEmpty() ? "the document" : path;
    }

    public boolean exists() {
        return yaml != null;
    }

    public boolean isList() {
        return yaml instanceof Yaml.Sequence;
    }

    public boolean isMapping() {
        return yaml instanceof Yaml.Mapping;
    }

    public boolean has(String... keys) {
        return yaml instanceof Yaml.Mapping mapping && mapping.has(keys);
    }

    /** The text at these keys, or an empty one. */
    public String peek(String... keys) {
        Yaml found = yaml;
        if (keys.length > 0) {
            found = yaml instanceof Yaml.Mapping mapping ? mapping.get(keys) : null;
        }
        return found instanceof Yaml.Text text ? text.value() : "";
    }

    public boolean mentions(String text) {
        return yaml != null && yaml.plain().toString().contains(text);
    }

    public boolean sameAs(SourceNode other) {
        if (yaml == null || other.yaml == null) {
            return yaml == null && other.yaml == null;
        }
        return yaml.plain().equals(other.yaml.plain());
    }

    public boolean wasRead() {
        return yaml != null && source.isUsed(yaml);
    }

    public SourceNode or(SourceNode other) {
        return exists() ? this : other;
    }

    public SourceNode required() {
        if (!exists()) {
            throw refuse(name() + " is missing", null);
        }
        return this;
    }

    public List<SourceNode> list() {
        if (yaml == null) {
            return List.of();
        } else if (!(yaml instanceof Yaml.Sequence list)) {
            throw refuse(name() + " must be a list", null);
        } else {
            source.enter(list);
            return IntStream.range(0, list.items().size())
                    .mapToObj(i -> new SourceNode(
                            source, list.items().get(i), list.items().get(i).at(), path + "[" + i + "]"))
                    .toList();
        }
    }

    public Map<String, SourceNode> entries() {
        Map<String, SourceNode> entries = new LinkedHashMap<>();
        if (exists()) {
            mapping().entries().keySet().stream().filter(this::has).forEach(key -> entries.put(key, at(key)));
        }
        return entries;
    }

    /** A list's entries by one of their fields. */
    public Map<String, SourceNode> indexBy(String field) {
        Map<String, SourceNode> entries = new LinkedHashMap<>();
        for (SourceNode entry : list()) {
            if (entries.put(entry.at(field).text(), entry) != null) {
                throw entry.refuse(
                        path + " has two entries with the " + field + " " + Texts.quote(entry.peek(field)), null);
            }
        }
        return entries;
    }

    private Yaml.Text scalar() {
        if (!(required().yaml instanceof Yaml.Text text)) {
            throw refuse(name() + " must be a single value", null);
        }
        source.use(text);
        return text;
    }

    public String text() {
        return scalar().value();
    }

    public String text(String fallback) {
        return !exists() || text().isEmpty() ? fallback : text();
    }

    public boolean isTrue() {
        return text("").equalsIgnoreCase("true");
    }

    /** Some tools write whole numbers as {@code 1.0}. */
    public long integer(long fallback) {
        String text = text(String.valueOf(fallback));
        if (!text.matches("-?\\d{1,15}(\\.0*)?")) {
            throw refuse(name() + " must be a whole number", null);
        }
        return Long.parseLong(text.replaceFirst("\\..*", ""));
    }

    public Value value() {
        return source.value(scalar());
    }

    public @Nullable Value valueOrNull() {
        return exists() && !value().parts().isEmpty() ? value() : null;
    }

    public List<Value> values() {
        return list().stream().map(SourceNode::value).toList();
    }

    public List<String> texts() {
        return list().stream().map(SourceNode::text).toList();
    }

    /** The YAML or JSON document that this text holds. */
    public SourceNode embedded() {
        Yaml document = source.embed(scalar(), this);
        return new SourceNode(source, document, position, path);
    }

    /** Makes every later read of this node give {@code value}. */
    public void replaceBy(Value value) {
        source.replace(requireNonNull(required().yaml), value);
    }

    /** All of it, as maps, lists and values. */
    public @Nullable Object toPlain(Function<SourceNode, Value> leaf) {
        if (isList()) {
            return list().stream().map(item -> item.toPlain(leaf)).toList();
        } else if (isMapping()) {
            Map<String, @Nullable Object> fields = new LinkedHashMap<>();
            entries().forEach((key, entry) -> fields.put(key, entry.toPlain(leaf)));
            return fields;
        }
        return exists() ? leaf.apply(this) : null;
    }

    public @Nullable Object toPlain() {
        return toPlain(SourceNode::value);
    }

    /** All of it as JSON, with the types that YAML would give. */
    public String json() {
        if (isList()) {
            return list().stream().map(SourceNode::json).collect(joining(", ", "[", "]"));
        } else if (isMapping()) {
            return mapping().entries().keySet().stream()
                    .map(key -> Json.write(key) + ": " + at(key).json())
                    .collect(joining(", ", "{", "}"));
        } else if (yaml == null || scalar().isNull()) {
            return "null";
        }
        return scalar().bare() && text().matches("true|false|-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d+)?")
                ? text()
                : Json.write(source.mapped(text()));
    }

    /** Marks these fields, or with no keys this node, as read, so that they give no warning. */
    public void ignore(String... keys) {
        if (keys.length == 0 && yaml != null) {
            source.use(yaml);
        }
        for (String key : keys) {
            at(key).ignore();
        }
    }

    /** Says why it is not carried over, if it is there. */
    public void drop(String why) {
        if (exists()) {
            ignore();
            warn(name() + " is not carried over: " + why);
        }
    }

    public void warn(String message) {
        source.add(source.problem("warning", position, message, null));
    }

    public Untranslatable refuse(String message, @Nullable String hint) {
        return new Untranslatable(source.problem("error", position, message, hint));
    }
}
