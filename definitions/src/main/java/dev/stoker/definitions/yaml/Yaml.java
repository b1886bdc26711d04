package dev.stoker.definitions.yaml;

import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A value in a file. Scalars are never given a type here: the field that holds one decides what it means. */
public sealed interface Yaml {
    Position at();

    /** How many columns to underline. */
    default int width() {
        return 1;
    }

    default boolean isNull() {
        return false;
    }

    /** The same value as nested maps, lists and strings. */
    Object plain();

    /**
     * A scalar.
     *
     * @param bare whether it was written with no quotes and no tag
     */
    record Text(Position at, int width, String value, boolean bare) implements Yaml {
        @Override
        public boolean isNull() {
            return bare && (value.isEmpty() || value.equals("~") || value.equalsIgnoreCase("null"));
        }

        @Override
        public Object plain() {
            return value;
        }
    }

    record Sequence(Position at, List<Yaml> items) implements Yaml {
        @Override
        public Object plain() {
            return items.stream().map(Yaml::plain).toList();
        }
    }

    record Entry(Text key, Yaml value) {}

    record Mapping(Position at, Map<String, Entry> entries) implements Yaml {
        public static Mapping of(String key, Yaml value) {
            return new Mapping(
                    value.at(), Map.of(key, new Entry(new Text(value.at(), value.width(), key, true), value)));
        }

        /** The value at a path of keys, or null if it is absent or YAML's null. */
        public @Nullable Yaml get(String... path) {
            Yaml found = this;
            for (String key : path) {
                Entry entry = found instanceof Mapping mapping ? mapping.entries.get(key) : null;
                if (entry == null || entry.value.isNull()) {
                    return null;
                }
                found = entry.value;
            }
            return found;
        }

        public boolean has(String... path) {
            return get(path) != null;
        }

        public @Nullable String text(String... path) {
            return get(path) instanceof Text text ? text.value() : null;
        }

        /** The mapping at a path, or an empty one. */
        public Mapping mapping(String... path) {
            return get(path) instanceof Mapping mapping ? mapping : new Mapping(at, Map.of());
        }

        /** The entries of the list at a path, or none. */
        public List<Yaml> items(String... path) {
            return get(path) instanceof Sequence list ? list.items() : List.of();
        }

        /** The scalars at a path, whether it holds one or a list. */
        public List<Text> texts(String... path) {
            Yaml value = get(path);
            if (value instanceof Text text) {
                return List.of(text);
            }
            return items(path).stream()
                    .filter(Text.class::isInstance)
                    .map(Text.class::cast)
                    .toList();
        }

        /** The key itself, to point at; this mapping if there is none. */
        public Yaml key(String name) {
            Entry entry = entries.get(name);
            return entry == null ? this : entry.key();
        }

        public Mapping only(Predicate<String> keys) {
            Map<String, Entry> kept = new LinkedHashMap<>(entries);
            kept.keySet().removeIf(keys.negate());
            return new Mapping(at, kept);
        }

        public Mapping with(String key, Yaml value) {
            Map<String, Entry> changed = new LinkedHashMap<>(entries);
            Entry old = entries.get(key);
            changed.put(key, new Entry(old == null ? new Text(value.at(), 1, key, true) : old.key(), value));
            return new Mapping(at, changed);
        }

        @Override
        public Map<String, Object> plain() {
            Map<String, Object> plain = new LinkedHashMap<>();
            entries.forEach((key, entry) -> plain.put(key, entry.value().plain()));
            return plain;
        }
    }

    default void error(Problems problems, String message, @Nullable String hint) {
        problems.error(at(), width(), message, hint);
    }

    default void warn(Problems problems, String message, @Nullable String hint) {
        problems.warning(at(), width(), message, hint);
    }
}
