package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import org.jspecify.annotations.Nullable;

/** A taint that a pod accepts. */
public record Toleration(
        @Field("The taint's key.") @Nullable String key,

        @Field(
                value = "Without one, `Equal`.",
                oneOf = {"Equal", "Exists"})
        @Nullable
        String operator,

        @Field("The taint's value.") @Nullable String value,

        @Field(
                value = "Without one, every effect.",
                oneOf = {"NoSchedule", "PreferNoSchedule", "NoExecute"})
        @Nullable
        String effect,

        @Field("How long the pod stays on a node with that taint.") @Nullable
        Integer tolerationSeconds) {}
