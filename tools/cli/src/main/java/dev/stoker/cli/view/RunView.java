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
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A run as text: a header, a row for each step, and under a failed one the end of its log. */
public final class RunView {
    /** Of a larger run, steps that simply succeeded or wait are only counted. */
    private static final int ALL_ROWS = 200;

    private static final int TAILS = 20;
    /** Of many rows that say the same, this many are shown. */
    private static final int LIKE_ROWS = 5;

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
        Stream.ofNullable(run.message()).forEach(lines::add);
        Stream.ofNullable(run.stuck()).forEach(why -> lines.add("stuck: " + why));
        run.warnings().forEach(warning -> lines.add("warning: " + warning));
        if (!run.steps().isEmpty()) {
            lines.add("");
            lines.addAll(steps(record, now).lines());
        }
        if (run.steps().size() > ALL_ROWS) {
            lines.add(counts(run) + "; --json lists them all");
        }
        Map<String, String> outputs = new LinkedHashMap<>(run.outputs());
        if (outputs.isEmpty() && run.steps().size() <= ALL_ROWS) {
            run.steps()
                    .forEach(step -> step.outputs()
                            .forEach((name, value) -> outputs.put(step.name() + "." + name, Texts.cut(value, 300))));
        }
        outputs.values().removeIf(String::isEmpty);
        if (!outputs.isEmpty()) {
            lines.addAll(List.of("", "Outputs:"));
            outputs.forEach((name, value) -> lines.add("  " + name + " = " + value.replace("\n", "\n    ")));
        }
        return lines;
    }

    private static Table steps(RunRecord record, Instant now) {
        RunStatus run = record.status();
        Table table = new Table("STEP", "PHASE", "TOOK", run.namespace() == null ? "" : "POD", "");
        int tails = 0;
        boolean large = run.steps().size() > ALL_ROWS;
        List<StepStatus> listed = run.parts().stream()
                .filter(step ->
                        !large || step.phase() == Phase.Failed || (!step.phase().ended() && step.startedAt() != null))
                .toList();
        Map<Object, List<StepStatus>> alike =
                listed.stream().collect(Collectors.groupingBy(step -> likeness(step, large)));
        for (StepStatus step : listed) {
            List<StepStatus> like = alike.getOrDefault(likeness(step, large), List.of());
            int place =
                    like.size() > 2 * LIKE_ROWS ? like.subList(0, LIKE_ROWS + 1).indexOf(step) : 0;
            if (place == LIKE_ROWS) {
                table.row("and " + (like.size() - LIKE_ROWS) + " more like '"
                        + like.get(0).name() + "', up to '"
                        + like.get(like.size() - 1).name() + "'");
            }
            if (place < 0 || place == LIKE_ROWS) {
                continue;
            }
            List<AttemptStatus> attempts = step.attempts();
            String pod =
                    attempts.size() == 1 ? requireNonNullElse(attempts.get(0).pod(), "") : "";
            table.row(
                    step.name(),
                    step.phase().name(),
                    took(step.startedAt(), step.endedAt(), now),
                    pod,
                    noteOrProgress(step));
            if (attempts.size() > 1) {
                attempts.forEach(attempt -> table.row(
                        "  attempt " + attempt.number(),
                        attempt.phase().name(),
                        took(attempt.startedAt(), attempt.endedAt(), now),
                        requireNonNullElse(attempt.pod(), ""),
                        note(attempt.cause(), attempt.message())));
            }
            if (step.phase() == Phase.Failed && tails++ < TAILS) {
                record.lastLines(
                                step,
                                attempts.isEmpty()
                                        ? 0
                                        : attempts.get(attempts.size() - 1).number())
                        .forEach(line -> table.row("    | " + line));
            }
        }
        return table;
    }

    /** Equal for rows that say the same: in a small run only a fan-out's items can, and only with a note. */
    private static Object likeness(StepStatus step, boolean large) {
        String note = note(step).replace(step.name(), "");
        for (AttemptStatus attempt : step.attempts()) {
            note = attempt.pod() == null ? note : note.replace(attempt.pod(), "");
        }
        String family = large ? "" : note.isEmpty() ? step.name() : step.name().replaceAll("\\[\\d+]", "[]");
        return List.of(family, step.phase(), note);
    }

    static String header(RunStatus run, Instant now) {
        String where = run.on() == null
                ? ""
                : run.namespace() == null ? "  " + run.on() : "  " + run.on() + "/" + run.namespace();
        return run.id() + "  " + run.phase() + "  " + took(run.startedAt(), run.endedAt(), now) + where;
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

    private static String note(@Nullable Cause cause, @Nullable String message) {
        return (cause == null ? "" : cause + ": ") + requireNonNullElse(message, "");
    }

    public static String took(@Nullable Instant from, @Nullable Instant to, Instant now) {
        return from == null ? "" : Durations.format(Duration.between(from, requireNonNullElse(to, now)));
    }

    public static String time(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS).toString();
    }
}
