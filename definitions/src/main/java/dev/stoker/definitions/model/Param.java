package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A parameter's declaration. */
@JsonInclude(JsonInclude.Include.NON_ABSENT)
public record Param(
        @Field(
                value = "Without one, it is `list` if the default is a list, else `string`.",
                oneOf = {"string", "integer", "number", "boolean", "date", "list"},
                literal = true)
        @Nullable
        String type,

        @Field(
                value = "May use `run` and other parameters. Without one, the parameter is required.",
                name = "default",
                shorthand = true)
        @Nullable
        Object fallback,

        @Field(value = "`false` with no default lets it be left out, as an empty string or list.", literal = true)
        @Nullable
        Boolean required,

        @Field(value = "The allowed values; for a list, of each entry.", name = "enum", literal = true)
        List<String> allowed,

        @Field(value = "An RE2 pattern that the whole value, or each entry, must match.", literal = true) @Nullable
        String pattern,

        @Field(value = "The least number or date, or length of a list.", literal = true) @Nullable
        String min,

        @Field(value = "The greatest number or date, or length of a list.", literal = true) @Nullable
        String max,

        @Field(value = "Shown when it is missing.", literal = true) @Nullable
        String description) {

    @JsonIgnore
    public boolean mustBeGiven() {
        return fallback == null && !Boolean.FALSE.equals(required);
    }

    public String kind() {
        if (type != null) {
            return type;
        }
        return fallback instanceof List ? "list" : "string";
    }
}
