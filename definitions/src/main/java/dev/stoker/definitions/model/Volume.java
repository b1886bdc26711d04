package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Size;
import org.jspecify.annotations.Nullable;

/** A mount, from exactly one source. */
public record Volume(
        @Field(value = "Where it appears.", format = Format.ABSOLUTE)
        String mountPath,

        @Field(value = "An existing volume claim. Stoker never deletes it.", format = Format.OBJECT) @Nullable
        String claim,

        @Field(value = "A ConfigMap.", format = Format.OBJECT) @Nullable
        String configMap,

        @Field(value = "A Secret.", format = Format.OBJECT) @Nullable
        String secret,

        @Field("An empty folder of at most this size.") @Nullable
        Size emptyDir,

        @Field("A folder inside the source.") @Nullable String subPath,

        @Field(value = "Mounts it read-only.", fallback = "false")
        boolean readOnly) {}
