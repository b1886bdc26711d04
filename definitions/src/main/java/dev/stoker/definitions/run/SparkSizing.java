package dev.stoker.definitions.run;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.model.ExecutorGroup;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.SparkPod;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.definitions.value.Size;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The size of a driver or executor pod, calculated as Spark itself does in cluster mode.
 *
 * @param extra an executor's off-heap and PySpark memory
 */
public record SparkSizing(int cores, Cpu cpu, @Nullable Cpu cpuLimit, Size heap, Size overhead, Size extra) {
    public static final Size LEAST_HEAP = Size.ofMebibytes(450);
    private static final Size LEAST_OVERHEAD = Size.ofMebibytes(384);

    /** A field wins over the same setting in {@code conf}; {@code raised} holds heaps that a retry has grown. */
    public static SparkSizing of(Spark spark, Role role, Map<Role, Size> raised) {
        SparkPod fields = spark.pod(role == Role.EXECUTOR);
        String prefix = "spark." + role.label() + ".";
        String podPrefix = "spark.kubernetes." + role.label() + ".";
        Optional<NodeSize> nodeShare = role == Role.EXECUTOR ? nodeShare(spark.executors()) : Optional.empty();
        int cores = Optional.ofNullable(fields.cores())
                .or(() -> nodeShare.map(each -> (int) Math.max(1, each.cpu().millis() / 1000)))
                .or(() -> setting(spark, prefix + "cores", text -> (int) Scalars.integer(text)))
                .orElse(1);
        Size requestedHeap = Optional.ofNullable(fields.memory())
                .or(() -> nodeShare.map(each -> largestHeap(spark, each.memory().mebibytes())
                        .orElseThrow(() -> new BadValue(
                                "with that perNode, an executor has only " + each.memory(),
                                "ask for fewer to a node"))))
                .or(() -> setting(spark, prefix + "memory", Size::parse))
                .orElse(Size.ofMebibytes(1024));
        if (requestedHeap.compareTo(LEAST_HEAP) < 0) {
            throw new BadValue(
                    "Spark refuses a " + role.label() + " heap of " + requestedHeap, "give it at least " + LEAST_HEAP);
        }
        Size heap = raised.getOrDefault(role, requestedHeap);
        // A pod often runs out of memory outside the heap, so an explicit overhead grows in proportion.
        Size overhead = Optional.ofNullable(fields.memoryOverhead())
                .or(() -> setting(spark, prefix + "memoryOverhead", SparkSizing::parseMebibytes))
                .map(set -> set.times((double) heap.bytes() / (double) requestedHeap.bytes()))
                .orElseGet(() -> overhead(spark, prefix, heap));
        Cpu limit = Optional.ofNullable(fields.cpuLimit())
                .or(() -> setting(spark, podPrefix + "limit.cores", Cpu::parse))
                .orElse(null);
        Cpu cpu = Optional.ofNullable(fields.cpu())
                .or(() -> nodeShare.map(NodeSize::cpu))
                .or(() -> setting(spark, podPrefix + "request.cores", Cpu::parse))
                .orElse(new Cpu(Math.min(cores * 1000L, limit == null ? Long.MAX_VALUE : limit.millis())));
        return new SparkSizing(cores, cpu, limit, heap, overhead, role == Role.EXECUTOR ? extra(spark) : new Size(0));
    }

    /** The pod's memory request and limit. */
    public Size memory() {
        return Size.ofMebibytes(heap.mebibytes() + overhead.mebibytes() + extra.mebibytes());
    }

    private static Optional<NodeSize> nodeShare(ExecutorGroup executors) {
        NodeSize node = executors.node();
        Integer count = executors.perNode();
        return node == null || count == null
                ? Optional.empty()
                : Optional.of(new NodeSize(
                        new Cpu(Math.max(1, node.cpu().millis() / count)),
                        Size.ofMebibytes(node.memory().mebibytes() / count)));
    }

    /**
     * The largest heap that fits an executor's pod of this size. Overhead is rounded and has a minimum, so this is a
     * binary search.
     */
    public static Optional<Size> largestHeap(Spark spark, long podMebibytes) {
        Optional<Size> fixed = Optional.ofNullable(spark.executors().memoryOverhead())
                .or(() -> setting(spark, "spark.executor.memoryOverhead", SparkSizing::parseMebibytes));
        long fits = 0;
        for (long step = Long.highestOneBit(podMebibytes); step > 0; step /= 2) {
            Size heap = Size.ofMebibytes(fits + step);
            Size overhead = fixed.orElseGet(() -> overhead(spark, "spark.executor.", heap));
            if (heap.mebibytes() + overhead.mebibytes() + extra(spark).mebibytes() <= podMebibytes) {
                fits += step;
            }
        }
        return fits < LEAST_HEAP.mebibytes() ? Optional.empty() : Optional.of(Size.ofMebibytes(fits));
    }

    /** How many executors there are at the start. */
    public static int executorCount(Spark spark) {
        ExecutorGroup executors = spark.executors();
        if (executors.max() != null) {
            return requireNonNullElse(executors.min(), 0);
        }
        return Optional.ofNullable(executors.count())
                .or(() -> setting(spark, "spark.executor.instances", text -> (int) Scalars.integer(text)))
                .orElse(2);
    }

    private static Size overhead(Spark spark, String prefix, Size heap) {
        double factor = setting(spark, prefix + "memoryOverheadFactor", Scalars::number)
                .or(() -> setting(spark, "spark.kubernetes.memoryOverheadFactor", Scalars::number))
                .orElse(spark.python() ? 0.4 : 0.1);
        Size least = setting(spark, prefix + "minMemoryOverhead", SparkSizing::parseMebibytes)
                .orElse(LEAST_OVERHEAD);
        return Size.ofMebibytes(Math.max((long) (factor * (double) heap.mebibytes()), least.mebibytes()));
    }

    private static Size extra(Spark spark) {
        long bytes = 0;
        if (setting(spark, "spark.memory.offHeap.enabled", Scalars::bool).orElse(false)) {
            bytes += setting(spark, "spark.memory.offHeap.size", SparkSizing::parseBytes)
                    .orElse(0L);
        }
        if (spark.python()) {
            bytes += setting(spark, "spark.executor.pyspark.memory", SparkSizing::parseMebibytes)
                    .map(Size::bytes)
                    .orElse(0L);
        }
        return new Size(bytes);
    }

    private static long parseBytes(String text) {
        return hasNoUnit(text) ? Scalars.integer(text) : Size.parse(text).bytes();
    }

    private static Size parseMebibytes(String text) {
        return hasNoUnit(text) ? Size.ofMebibytes(Scalars.integer(text)) : Size.parse(text);
    }

    private static boolean hasNoUnit(String text) {
        return text.matches("\\d+");
    }

    private static <T> Optional<T> setting(Spark spark, String key, Function<String, T> parse) {
        try {
            return Optional.ofNullable(spark.conf().get(key)).map(parse);
        } catch (BadValue e) {
            throw e.at(key);
        }
    }
}
