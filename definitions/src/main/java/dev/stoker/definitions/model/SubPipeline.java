package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.Map;

/** Another file, run as one step. */
public record SubPipeline(
        @Field(value = "Its path, from this file's folder.", format = Format.PATH, shorthand = true, literal = true)
        String file,

        @Field(value = "Its parameters.", keys = Format.NAME)
        Map<String, Object> params) {}
