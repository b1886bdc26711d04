package dev.stoker.definitions.schema;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.yaml.Yaml;
import java.lang.reflect.Constructor;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What may be written in one place of a definition. */
public sealed interface Schema {
    /**
     * One value.
     *
     * @param kind the type's name in the reference
     * @param parse reads the source text, or throws {@link BadValue}
     */
    record Scalar(String kind, Format format, List<String> oneOf, Function<String, Object> parse) implements Schema {}

    record ListOf(Schema element) implements Schema {}

    record MapOf(Format keys, Schema value) implements Schema {}

    /** Any YAML, with its scalars kept as text. */
    record Any() implements Schema {}

    /** A field; {@code component} is the constructor argument that it goes to, as text if it is inlined. */
    record Member(String name, Field field, Schema schema, boolean required, int component, boolean inlined) {}

    record Struct(Constructor<?> constructor, Map<String, Member> members) implements Schema {
        public Class<?> type() {
            return constructor.getDeclaringClass();
        }

        public Optional<Member> shorthand() {
            return members.values().stream().filter(m -> m.field().shorthand()).findFirst();
        }

        /** The value with any shorthand written out, or null if it cannot be this record. */
        public Yaml.@Nullable Mapping expand(Yaml value) {
            return value instanceof Yaml.Mapping mapping
                    ? mapping
                    : shorthand()
                            .map(member -> Yaml.Mapping.of(member.name(), value))
                            .orElse(null);
        }
    }
}
