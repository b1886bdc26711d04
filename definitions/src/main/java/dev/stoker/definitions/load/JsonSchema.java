package dev.stoker.definitions.load;

import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.schema.Schema;
import dev.stoker.definitions.schema.Schemas;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The JSON Schema of a pipeline file, for editors. */
public final class JsonSchema {
    private static final Map<String, Object> EXPRESSION = object("type", "string", "pattern", "\\$\\{\\{");
    private static final Map<String, Object> SCALAR = object("type", List.of("string", "number", "boolean", "null"));

    private final Map<String, Object> records = new LinkedHashMap<>();

    private JsonSchema() {}

    public static Map<String, Object> ofPipeline() {
        JsonSchema schema = new JsonSchema();
        Map<String, Object> properties = schema.properties(Schemas.of(Pipeline.class));
        properties.put(
                "defaults",
                described(schema.of(Schemas.of(Step.class)), "Fields for every step. A step's own value wins."));
        Map<String, Object> overlay = object("$ref", "#/definitions/Pipeline");
        properties.put(
                "profiles",
                described(
                        object("type", "object", "additionalProperties", overlay),
                        "Overlays on this file, chosen with `--profile`."));
        schema.records.put("Pipeline", closed(properties));
        return object(
                "$schema",
                "http://json-schema.org/draft-07/schema#",
                "title",
                "Stoker pipeline",
                "allOf",
                List.of(overlay),
                "required",
                List.of("name", "steps"),
                "definitions",
                schema.records);
    }

    private Map<String, Object> of(Schema schema) {
        if (schema instanceof Schema.Scalar scalar) {
            return scalar(scalar);
        } else if (schema instanceof Schema.ListOf list) {
            return anyOf(object("type", "array", "items", of(list.element())), of(list.element()));
        } else if (schema instanceof Schema.MapOf map) {
            return object("type", List.of("object", "null"), "additionalProperties", of(map.value()));
        } else if (schema instanceof Schema.Struct struct) {
            String name = struct.type().getSimpleName();
            if (!records.containsKey(name)) {
                Map<String, Object> full = closed(properties(struct));
                records.put(
                        name,
                        struct.shorthand()
                                .map(member -> anyOf(
                                        full,
                                        object("not", object("type", "object"), "allOf", List.of(of(member.schema())))))
                                .orElse(full));
            }
            return object("$ref", "#/definitions/" + name);
        }
        return object();
    }

    private static Map<String, Object> scalar(Schema.Scalar scalar) {
        if (!scalar.oneOf().isEmpty()) {
            return anyOf(object("enum", scalar.oneOf()), EXPRESSION);
        }
        return switch (scalar.kind()) {
            case "integer", "number" ->
                anyOf(object("type", scalar.kind()), object("type", "string", "pattern", "^[0-9._]+$|\\$\\{\\{"));
            case "boolean" ->
                anyOf(
                        object("type", "boolean"),
                        object("enum", List.of("true", "false", "yes", "no", "on", "off")),
                        EXPRESSION);
            case "size" -> object("type", "string", "pattern", "^[0-9.]+ ?[KMGTPkmgtp]|\\$\\{\\{");
            default -> SCALAR;
        };
    }

    private Map<String, Object> properties(Schema.Struct struct) {
        Map<String, Object> properties = new LinkedHashMap<>();
        struct.members()
                .forEach((name, member) -> properties.put(
                        name, described(of(member.schema()), member.field().value())));
        return properties;
    }

    /** Nothing is required, since any field may come from the defaults or from a profile. */
    private static Map<String, Object> closed(Map<String, Object> properties) {
        return object(
                "type",
                List.of("object", "null"),
                "properties",
                properties,
                "patternProperties",
                object("^x-", true),
                "additionalProperties",
                false);
    }

    private static Map<String, Object> described(Map<String, Object> schema, String description) {
        return object("description", description, "anyOf", List.of(schema, object("type", "null")));
    }

    private static Map<String, Object> anyOf(Object... choices) {
        return object("anyOf", List.of(choices));
    }

    private static Map<String, Object> object(Object... pairs) {
        Map<String, Object> object = new LinkedHashMap<>();
        for (int i = 0; i < pairs.length; i += 2) {
            object.put((String) pairs[i], pairs[i + 1]);
        }
        return object;
    }
}
