package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Size;
import org.jspecify.annotations.Nullable;

/** A container's requests and limits. */
public record Resources(
        @Field("A request.") @Nullable Cpu cpu,
        @Field("Without one, CPU has no limit.") @Nullable Cpu cpuLimit,
        @Field("A request and a limit.") @Nullable Size memory,
        @Field("A request and a limit.") @Nullable Size ephemeralStorage,

        @Field("How many `nvidia.com/gpu` it needs.") @Nullable
        Integer gpu) {}
