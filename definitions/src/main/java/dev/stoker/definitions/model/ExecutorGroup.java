package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The number, size and place of a Spark application's executors. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record ExecutorGroup(
        @Field(value = "Without one, 2.", min = 1, shorthand = true) @Nullable
        Integer count,

        @Field("With `max`: the fewest. Without one, 0.") @Nullable
        Integer min,

        @Field(value = "In place of `count`: turns on dynamic allocation, up to this many.", min = 1) @Nullable
        Integer max,

        @Field(value = "Tasks that each runs at once. Without one, 1.", min = 1) @Nullable
        Integer cores,

        @Field("The heap. Without one, 1g.") @Nullable Size memory,

        @Field("Memory beside the heap, with the same default as the driver's.") @Nullable
        Size memoryOverhead,

        @Field("The CPU request. Without one, `cores`.") @Nullable
        Cpu cpu,

        @Field("Without one, CPU has no limit.") @Nullable Cpu cpuLimit,

        @Field(value = "In place of `memory` and `cpu`: sizes them so that this many fill a node.", min = 1) @Nullable
        Integer perNode,

        @Field("With `perNode`: what a node has free, as in `16cpu,64Gi`. Without one, the cluster is asked.") @Nullable
        NodeSize node,

        @Field(value = "How many `nvidia.com/gpu` each one has.", min = 1) @Nullable
        Integer gpu,

        @Field(
                value = "How long one that is evicted has to finish its tasks and hand its blocks to the others.",
                min = 1)
        @Nullable
        Duration decommission,

        @Field(value = "How long a driver may wait with no executor running.", fallback = "10m", min = 1)
        Duration timeout,

        @Field("A limit on each one's shuffle and spill files. Passing it gets the executor evicted.") @Nullable
        Size scratch,

        @Field("Added to the step's, for executors alone.") Map<String, String> nodeSelector,
        @Field("Added to the step's, for executors alone.") List<Toleration> tolerations,

        @Field(value = "Without one, the step's; and without that, the driver's.", format = Format.OBJECT) @Nullable
        String serviceAccount,

        @Field(
                value =
                        "Whether they mount the workspace. Without one, they do, unless their `nodeSelector` keeps them from it.",
                literal = true)
        @Nullable
        Boolean workspace)
        implements SparkPod {

    /** The released constructor, which plug-ins link against. */
    public ExecutorGroup(
            @Nullable Integer count,
            @Nullable Integer min,
            @Nullable Integer max,
            @Nullable Integer cores,
            @Nullable Size memory,
            @Nullable Size memoryOverhead,
            @Nullable Cpu cpu,
            @Nullable Cpu cpuLimit,
            @Nullable Integer perNode,
            @Nullable NodeSize node,
            @Nullable Integer gpu,
            @Nullable Duration decommission,
            Duration timeout,
            @Nullable Size scratch,
            Map<String, String> nodeSelector,
            List<Toleration> tolerations,
            @Nullable String serviceAccount) {
        this(
                count,
                min,
                max,
                cores,
                memory,
                memoryOverhead,
                cpu,
                cpuLimit,
                perNode,
                node,
                gpu,
                decommission,
                timeout,
                scratch,
                nodeSelector,
                tolerations,
                serviceAccount,
                null);
    }
}
