package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What prepares the container of a driver and of each executor, before Spark starts in it. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Bootstrap(
        @Field(value = "Run by `sh -e` before the install.", format = Format.CODE) @Nullable
        String before,

        @Field(value = "What `pip` installs: requirements, and `.txt` or `.whl` files.", format = Format.PATH)
        List<String> requirements,

        @Field(value = "Run by `sh -e` after the install.", format = Format.CODE) @Nullable
        String after) {

    public static boolean isFile(String requirement) {
        return requirement.matches("[^@]*\\.(txt|whl)");
    }

    public List<String> locations() {
        return requirements.stream().filter(Bootstrap::isFile).toList();
    }
}
