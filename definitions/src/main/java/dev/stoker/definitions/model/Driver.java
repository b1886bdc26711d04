package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Size;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The size and place of a Spark driver. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Driver(
        @Field(value = "Without one, 1.", min = 1) @Nullable Integer cores,
        @Field("The heap. Without one, 1g.") @Nullable Size memory,

        @Field("Memory beside the heap. Without one, 10% of it, or 40% for Python, and at least 384Mi.") @Nullable
        Size memoryOverhead,

        @Field("The CPU request. Without one, `cores`.") @Nullable
        Cpu cpu,

        @Field("Without one, CPU has no limit.") @Nullable Cpu cpuLimit,
        @Field("Added to the step's, for the driver alone.") Map<String, String> nodeSelector,
        @Field("Added to the step's, for the driver alone.") List<Toleration> tolerations,

        @Field(value = "In place of the step's.", format = Format.OBJECT) @Nullable
        String serviceAccount)
        implements SparkPod {}
