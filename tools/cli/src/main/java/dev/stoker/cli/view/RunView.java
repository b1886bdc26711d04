package dev.stoker.cli.view;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stoker.cli.context.CliContext;
import dev.stoker.client.records.RunRecord;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A run as text: a header, a table of its steps, and its outputs. */
public final class RunView {
    private RunView() {}

    public static void print(CliContext cli, RunRecord record, boolean json) {
        if (json) {
            cli.json(record.status());
        } else {
            cli.print(String.join("\n", lines(record, Instant.now())));
        }
    }

    static List<String> lines(RunRecord record, Instant now) {
        RunStatus run = record.status();
        List<String> lines = new ArrayList<>(List.of(header(run, now)));
        if (run.message() != null) {
            lines.add(run.message());
        }
        if (run.stuck() != null) {
            lines.add("stuck: " + run.stuck());
        }
        run.warnings().forEach(warning -> lines.add("warning: " + warning));
        if (!run.steps().isEmpty()) {
            lines.add("");
            lines.addAll(new StepTable(record, now).lines());
        }
        if (StepTable.isLarge(run)) {
            lines.add(counts(run) + "; --json lists them all");
        }
        Map<String, String> outputs = outputs(run);
        if (!outputs.isEmpty()) {
            lines.addAll(List.of("", "Outputs:"));
            outputs.forEach((name, value) -> lines.add("  " + name + " = " + value.replace("\n", "\n    ")));
        }
        lines.addAll(ArtifactsView.summary(run));
        return lines;
    }

    /** The run's own outputs, or those of its steps if it declares none and is small. */
    private static Map<String, String> outputs(RunStatus run) {
        Map<String, String> outputs = new LinkedHashMap<>(run.outputs());
        if (outputs.isEmpty() && !StepTable.isLarge(run)) {
            for (StepStatus step : run.steps()) {
                step.outputs().forEach((name, value) -> outputs.put(step.name() + "." + name, Texts.cut(value, 300)));
            }
        }
        outputs.values().removeIf(String::isEmpty);
        return outputs;
    }

    static String header(RunStatus run, Instant now) {
        String header = run.id() + "  " + run.phase() + "  " + took(run.startedAt(), run.endedAt(), now);
        if (run.on() == null) {
            return header;
        }
        return header + "  " + run.on() + (run.namespace() == null ? "" : "/" + run.namespace())
                + (run.date() == null ? "" : "  for " + run.date())
                + (run.version() == null ? "" : "  version " + run.version());
    }

    public static String counts(RunStatus run) {
        Map<Phase, Long> counts = run.steps().stream()
                .collect(Collectors.groupingBy(StepStatus::phase, TreeMap::new, Collectors.counting()));
        return run.steps().size() + " steps: "
                + counts.entrySet().stream()
                        .map(count -> count.getValue() + " " + count.getKey())
                        .collect(joining(", "));
    }

    static String noteOrProgress(StepStatus step) {
        return note(step).isEmpty() ? requireNonNullElse(step.progress(), "") : note(step);
    }

    static String note(StepStatus step) {
        return note(step.cause(), step.message());
    }

    static String note(@Nullable Cause cause, @Nullable String message) {
        return (cause == null ? "" : cause + ": ") + requireNonNullElse(message, "");
    }

    public static String took(@Nullable Instant from, @Nullable Instant to, Instant now) {
        return from == null ? "" : Durations.format(Duration.between(from, requireNonNullElse(to, now)));
    }

    public static String time(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS).toString();
    }
}
