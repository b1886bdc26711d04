package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Size;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The folder that a run's steps share. */
public record Workspace(
        @Field(value = "The size of its volume claim.", fallback = "1Gi", shorthand = true)
        Size size,

        @Field(value = "Without one, the cluster's default.", format = Format.OBJECT) @Nullable
        String storageClass,

        @Field(
                value = "With `ReadWriteOnce`, the pods that mount it are placed on one node.",
                fallback = "ReadWriteOnce",
                oneOf = {"ReadWriteOnce", "ReadWriteMany"})
        String accessMode,

        @Field(value = "How long a failed run's workspace is kept for a rerun.", fallback = "1d")
        Duration keepOnFailure) {

    /** Whether only one node at a time can mount it. */
    public boolean onOneNode() {
        return accessMode.equals("ReadWriteOnce");
    }
}
