package dev.stoker.cli.view;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.client.records.RunRecord;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A row for each step of a run, with its attempts if it has several, and under a failed one the end of its log. */
final class StepTable {
    /** Of a run with more steps, only those that failed or are running get a row. */
    private static final int MAX_STEPS_IN_FULL = 200;

    private static final int MAX_LOG_TAILS = 20;

    /** If more than twice this many rows say the same, this many are shown and the rest are counted. */
    private static final int SIMILAR_ROWS_SHOWN = 5;

    /** Equal for rows that say the same. */
    private record Similarity(String family, Phase phase, String note) {}

    private final RunRecord record;
    private final Instant now;
    private final boolean large;

    StepTable(RunRecord record, Instant now) {
        this.record = record;
        this.now = now;
        this.large = isLarge(record.status());
    }

    static boolean isLarge(RunStatus run) {
        return run.steps().size() > MAX_STEPS_IN_FULL;
    }

    List<String> lines() {
        RunStatus run = record.status();
        Table table = new Table("STEP", "PHASE", "TOOK", run.namespace() == null ? "" : "POD", "");
        List<StepStatus> listed = run.parts().stream().filter(this::isListed).toList();
        Map<Similarity, List<StepStatus>> groups = listed.stream().collect(Collectors.groupingBy(this::similarity));
        Map<Similarity, Integer> positions = new HashMap<>();
        int failures = 0;
        for (StepStatus step : listed) {
            Similarity key = similarity(step);
            List<StepStatus> group = requireNonNull(groups.get(key));
            int position = positions.merge(key, 1, Integer::sum);
            if (group.size() <= 2 * SIMILAR_ROWS_SHOWN || position <= SIMILAR_ROWS_SHOWN) {
                addStep(table, step);
                if (step.phase() == Phase.Failed && failures++ < MAX_LOG_TAILS) {
                    addLogTail(table, step);
                }
            } else if (position == SIMILAR_ROWS_SHOWN + 1) {
                String first = group.get(0).name();
                String last = group.get(group.size() - 1).name();
                table.row("and " + (group.size() - SIMILAR_ROWS_SHOWN) + " more like '" + first + "', up to '" + last
                        + "'");
            }
        }
        return table.lines();
    }

    private boolean isListed(StepStatus step) {
        return !large || step.phase() == Phase.Failed || (!step.phase().ended() && step.startedAt() != null);
    }

    private void addStep(Table table, StepStatus step) {
        List<AttemptStatus> attempts = step.attempts();
        String pod = attempts.size() == 1 ? requireNonNullElse(attempts.get(0).pod(), "") : "";
        String took = RunView.took(step.startedAt(), step.endedAt(), now);
        table.row(step.name(), step.phase().name(), took, pod, RunView.noteOrProgress(step));
        if (attempts.size() > 1) {
            attempts.forEach(attempt -> table.row(
                    "  attempt " + attempt.number(),
                    attempt.phase().name(),
                    RunView.took(attempt.startedAt(), attempt.endedAt(), now),
                    requireNonNullElse(attempt.pod(), ""),
                    RunView.note(attempt.cause(), attempt.message())));
        }
    }

    private void addLogTail(Table table, StepStatus step) {
        List<AttemptStatus> attempts = step.attempts();
        int lastAttempt =
                attempts.isEmpty() ? 0 : attempts.get(attempts.size() - 1).number();
        record.lastLines(step, lastAttempt).forEach(line -> table.row("    | " + line));
    }

    /** In a large run any rows can be similar. In a small one only a fan-out's items can, and only if they have a note. */
    private Similarity similarity(StepStatus step) {
        String note = RunView.note(step).replace(step.name(), "");
        for (AttemptStatus attempt : step.attempts()) {
            if (attempt.pod() != null) {
                note = note.replace(attempt.pod(), "");
            }
        }
        if (large) {
            return new Similarity("", step.phase(), note);
        }
        String family = note.isEmpty() ? step.name() : step.name().replaceAll("\\[\\d+]", "[]");
        return new Similarity(family, step.phase(), note);
    }
}
