package dev.stoker.cli.view;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.client.usage.Advice;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.definitions.model.Session;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.value.Size;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.text.StringEscapeUtils;
import org.jspecify.annotations.Nullable;

/** Usage as a table or as CSV, and advice as YAML. */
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
                Stream.ofNullable(part.spark()).forEach(spark -> table.row("    " + spark(spark)));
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
        String more = row.unmeasuredPods() > 0 ? "+" : "";
        table.row(
                indent + row.name(),
                seconds(row.queuedSeconds()),
                seconds(row.runningSeconds()),
                seconds(row.requestedCpuSeconds()),
                row.cpuSeconds() == null ? UNMEASURED : seconds(row.cpuSeconds()) + more,
                row.requestedMemoryBytes() == null ? "-" : Size.shown(row.requestedMemoryBytes()),
                row.peakMemoryBytes() == null ? UNMEASURED : Size.shown(row.peakMemoryBytes()),
                prices == null
                        ? ""
                        : row.cost() == null
                                ? "-"
                                : new BigDecimal(row.cost())
                                        .round(new MathContext(3))
                                        .toPlainString());
    }

    public static String seconds(@Nullable Double seconds) {
        return seconds == null ? "-" : Durations.format(Duration.ofMillis(Math.round(seconds * 1000)));
    }

    public static String spark(SparkUsage spark) {
        return "Spark: " + spark.tasks() + " tasks"
                + (spark.failedTasks() == 0 ? "" : " (" + spark.failedTasks() + " failed)") + " in "
                + seconds(spark.taskSeconds())
                + ", GC " + seconds(spark.gcSeconds()) + ", shuffled " + Size.shown(spark.shuffleWriteBytes())
                + ", spilled " + Size.shown(spark.spilledBytes())
                + (spark.driverPeakHeapBytes() == null
                        ? ""
                        : ", driver heap " + Size.shown(spark.driverPeakHeapBytes()))
                + (spark.executorPeakHeapBytes() == null
                        ? ""
                        : ", executor heap " + Size.shown(spark.executorPeakHeapBytes()))
                + (spark.idleShare() == null ? "" : ", cores idle " + Math.round(spark.idleShare() * 100) + "%")
                + (spark.idleExecutors() == 0
                        ? ""
                        : ", " + spark.idleExecutors() + " of " + spark.executors() + " executors had no task")
                + (spark.complete() ? "" : "; its event log stops early");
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

    /** A spreadsheet would run a text that starts like a formula. */
    private static String cell(@Nullable Object value) {
        String text = value instanceof Double number
                ? BigDecimal.valueOf(number).stripTrailingZeros().toPlainString()
                : Objects.toString(value, "");
        return StringEscapeUtils.escapeCsv(text.matches("(?s)[=+@-].*") ? "'" + text : text);
    }

    public static List<String> advice(List<Advice> all) {
        List<String> lines = new ArrayList<>();
        all.stream()
                .filter(each -> each.fields().isEmpty())
                .forEach(each -> lines.add("# " + each.step()
                        + (each.role() == Role.STEP ? "" : ", " + each.role().label()) + ": " + each.reason()));
        Map<String, List<Advice>> steps = all.stream()
                .filter(each -> !each.fields().isEmpty())
                .collect(Collectors.groupingBy(Advice::step, LinkedHashMap::new, Collectors.toList()));
        for (String section : List.of("sessions", "steps")) {
            List<String> names = steps.keySet().stream()
                    .filter(name -> name.contains(Session.PREFIX) == section.equals("sessions"))
                    .toList();
            if (!names.isEmpty()) {
                lines.add(section + ":");
                names.forEach(name -> lines.addAll(step(name, requireNonNull(steps.get(name)))));
            }
        }
        return lines;
    }

    private static List<String> step(String name, List<Advice> roles) {
        boolean nested = !name.contains(Session.PREFIX) && roles.get(0).role() != Role.STEP;
        List<String> lines = new ArrayList<>(List.of("  " + name.replace(Session.PREFIX, "") + ":"
                + (name.contains("/") ? " # in its sub-pipeline's file" : "")));
        if (nested) {
            lines.add("    spark:");
        }
        String indent = nested ? "      " : "    ";
        for (Advice each : roles) {
            String field =
                    switch (each.role()) {
                        case STEP -> "resources";
                        case DRIVER -> "driver";
                        case EXECUTOR -> "executors";
                    };
            lines.add(indent + "# " + each.reason());
            lines.add(indent + field + ": "
                    + each.fields().entrySet().stream()
                            .map(entry -> entry.getKey() + ": " + entry.getValue())
                            .collect(joining(", ", "{", "}")));
        }
        return lines;
    }
}
