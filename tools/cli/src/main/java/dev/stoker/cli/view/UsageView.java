package dev.stoker.cli.view;

import static java.util.stream.Collectors.joining;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.value.Size;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.text.StringEscapeUtils;
import org.jspecify.annotations.Nullable;

/** Usage as a table or as CSV. */
public final class UsageView {
    public static final String UNMEASURED = "not measured";

    private UsageView() {}

    public static List<String> table(List<UsageRow> steps, UsageRow total, @Nullable Prices prices) {
        Table table = new Table(
                "STEP",
                "QUEUED",
                "RAN",
                "CPU ASKED",
                "CPU USED",
                "MEMORY ASKED",
                "PEAK",
                prices == null ? "" : "COST " + prices.currency());
        for (UsageRow step : steps) {
            row(table, "", step, prices);
            for (UsageRow part : step.parts()) {
                if (step.parts().size() > 1) {
                    row(table, "  ", part, prices);
                }
                if (part.spark() != null) {
                    table.row("    " + spark(part.spark()));
                }
            }
        }
        row(table, "", total, prices);
        List<String> lines = new ArrayList<>(table.lines());
        steps.forEach(step -> step.instanceHours()
                .forEach((type, hours) -> lines.add(
                        String.format(Locale.ROOT, "%s: %.3f instance-hours of %s", step.name(), hours, type))));
        if (total.unmeasuredPods() > 0) {
            lines.add("\n" + total.unmeasuredPods() + " of " + total.pods()
                    + " ended before a sample was taken, or ran with no metrics API. A sum marked + lacks some.");
        }
        if (total.unseenExecutors() > 0) {
            lines.add(
                    "\nThese figures lack " + total.unseenExecutors() + " of Spark's executors, which no worker saw.");
        }
        return lines;
    }

    private static void row(Table table, String indent, UsageRow row, @Nullable Prices prices) {
        String incomplete = row.unmeasuredPods() > 0 ? "+" : "";
        String cpuUsed = row.cpuSeconds() == null ? UNMEASURED : seconds(row.cpuSeconds()) + incomplete;
        String memoryAsked = row.requestedMemoryBytes() == null ? "-" : Size.shown(row.requestedMemoryBytes());
        String peak = row.peakMemoryBytes() == null ? UNMEASURED : Size.shown(row.peakMemoryBytes());
        table.row(
                indent + row.name(),
                seconds(row.queuedSeconds()),
                seconds(row.runningSeconds()),
                seconds(row.requestedCpuSeconds()),
                cpuUsed,
                memoryAsked,
                peak,
                prices == null ? "" : cost(row.cost()));
    }

    private static String cost(@Nullable Double cost) {
        return cost == null
                ? "-"
                : new BigDecimal(cost).round(new MathContext(3)).toPlainString();
    }

    public static String seconds(@Nullable Double seconds) {
        return seconds == null ? "-" : Durations.format(Duration.ofMillis(Math.round(seconds * 1000)));
    }

    public static String spark(SparkUsage spark) {
        String failed = spark.failedTasks() == 0 ? "" : " (" + spark.failedTasks() + " failed)";
        List<String> facts = new ArrayList<>();
        facts.add(spark.tasks() + " tasks" + failed + " in " + seconds(spark.taskSeconds()));
        facts.add("GC " + seconds(spark.gcSeconds()));
        facts.add("shuffled " + Size.shown(spark.shuffleWriteBytes()));
        facts.add("spilled " + Size.shown(spark.spilledBytes()));
        if (spark.driverPeakHeapBytes() != null) {
            facts.add("driver heap " + Size.shown(spark.driverPeakHeapBytes()));
        }
        if (spark.executorPeakHeapBytes() != null) {
            facts.add("executor heap " + Size.shown(spark.executorPeakHeapBytes()));
        }
        if (spark.idleShare() != null) {
            facts.add("cores idle " + Math.round(spark.idleShare() * 100) + "%");
        }
        if (spark.idleExecutors() != 0) {
            facts.add(spark.idleExecutors() + " of " + spark.executors() + " executors had no task");
        }
        return "Spark: " + String.join(", ", facts) + (spark.complete() ? "" : "; its event log stops early");
    }

    /** A line for each pod. A cell that was not measured is empty. */
    public static List<String> csv(List<PodUsage> pods, @Nullable Prices prices) {
        List<String> lines = new ArrayList<>(
                List.of(
                        "run,step,attempt,source,queuedAt,queuedSeconds,runningSeconds,requestedCpuSeconds,cpuSeconds,requestedMemoryBytes,peakMemoryBytes,cost,instanceHours"));
        for (PodUsage pod : pods) {
            UsageRow row = UsageRow.of("", List.of(pod), prices, List.of());
            lines.add(Stream.<@Nullable Object>of(
                            pod.attempt().run().id(),
                            pod.attempt().step(),
                            pod.attempt().number(),
                            pod.source(),
                            pod.queuedAt(),
                            row.queuedSeconds(),
                            row.runningSeconds(),
                            row.requestedCpuSeconds(),
                            row.cpuSeconds(),
                            row.requestedMemoryBytes(),
                            row.peakMemoryBytes(),
                            row.cost(),
                            row.instanceHours().values().stream()
                                    .reduce(Double::sum)
                                    .orElse(null))
                    .map(UsageView::cell)
                    .collect(joining(",")));
        }
        return lines;
    }

    /** A text that starts like a formula gets a quote before it, or a spreadsheet would evaluate it. */
    private static String cell(@Nullable Object value) {
        String text = value instanceof Double number
                ? BigDecimal.valueOf(number).stripTrailingZeros().toPlainString()
                : Objects.toString(value, "");
        return StringEscapeUtils.escapeCsv(text.matches("(?s)[=+@-].*") ? "'" + text : text);
    }
}
