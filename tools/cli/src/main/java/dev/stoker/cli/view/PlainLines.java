package dev.stoker.cli.view;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Progress for a pipe: one appended line for each change, in the order in which they happened. */
final class PlainLines implements ProgressView {
    private record Line(Instant time, String text) {}

    /** Keys of {@link #lastLineByTopic}. No step's name is empty or starts with a space. */
    private static final String RUN_TOPIC = "";

    private static final String STUCK_TOPIC = " stuck";

    private final CliContext cli;
    private final Map<String, String> lastLineByTopic = new HashMap<>();
    private final List<Line> pending = new ArrayList<>();

    PlainLines(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public void skipEventsOf(RunStatus earlier) {
        update(earlier);
        for (StepStatus step : earlier.parts()) {
            step.attempts().stream()
                    .filter(attempt -> attempt.phase() == Phase.Failed)
                    .forEach(attempt -> addFailure(step, attempt));
        }
        pending.clear();
        lastLineByTopic.remove(RUN_TOPIC);
    }

    @Override
    public void update(RunStatus run) {
        addRunLines(run);
        for (StepStatus step : run.parts()) {
            addAttemptLines(step);
            addStepLine(step);
        }
        pending.sort(Comparator.comparing(Line::time));
    }

    private void addRunLines(RunStatus run) {
        boolean cannotLoad =
                run.phase() == Phase.Pending && run.startedAt() == null && !RunStatus.LOADING.equals(run.message());
        if (cannotLoad || (run.phase() == Phase.Running && !RunStatus.CLEANING_UP.equals(run.message()))) {
            // The run's first line goes before all others.
            Instant time = lastLineByTopic.containsKey(RUN_TOPIC) ? null : Instant.EPOCH;
            String message = run.message() == null ? "" : ", " + run.message();
            addIfNew(RUN_TOPIC, time, run.id() + ": " + run.phase() + message);
        }
        // Once the run has ended, its summary shows the warnings.
        if (!run.phase().ended()) {
            run.warnings().forEach(warning -> addIfNew(" " + warning, null, "warning: " + warning));
        }
        if (run.stuck() != null) {
            addIfNew(STUCK_TOPIC, null, run.id() + ": " + run.stuck());
        } else {
            lastLineByTopic.remove(STUCK_TOPIC);
        }
    }

    private void addAttemptLines(StepStatus step) {
        for (AttemptStatus attempt : step.attempts()) {
            String name = name(step, attempt);
            addIfNew(name + " began", attempt.startedAt(), name + ": started");
            // The failure that ends the step is in the step's own line.
            if (attempt.phase() == Phase.Failed && !Objects.equals(attempt.endedAt(), step.endedAt())) {
                addFailure(step, attempt);
            }
        }
    }

    private void addStepLine(StepStatus step) {
        String note = RunView.note(step);
        if (!step.phase().ended() && note.isEmpty()) {
            // A rerun may end the step with the same line as before, which must then be printed again.
            lastLineByTopic.remove(step.name());
            return;
        }
        String line = step.name() + ": " + step.phase();
        if (step.phase().ended() && step.startedAt() != null) {
            line += " in " + RunView.took(step.startedAt(), step.endedAt(), Instant.now());
        }
        addIfNew(step.name(), step.endedAt(), note.isEmpty() ? line : line + ", " + note);
    }

    private void addFailure(StepStatus step, AttemptStatus attempt) {
        String name = name(step, attempt);
        addIfNew(name + " ended", attempt.endedAt(), name + ": " + attempt.cause() + ": " + attempt.message());
    }

    private static String name(StepStatus step, AttemptStatus attempt) {
        return step.name() + (attempt.number() > 1 ? " (attempt " + attempt.number() + ")" : "");
    }

    /** A line with no time describes the present, and so goes after all others. */
    private void addIfNew(String topic, @Nullable Instant time, String line) {
        if (!line.equals(lastLineByTopic.put(topic, line))) {
            pending.add(new Line(requireNonNullElse(time, Instant.MAX), line));
        }
    }

    @Override
    public void beforeOtherOutput(Instant time) {
        while (!pending.isEmpty() && !pending.get(0).time().isAfter(time)) {
            cli.out().flush();
            cli.note(pending.remove(0).text());
        }
    }

    @Override
    public void show() {
        beforeOtherOutput(Instant.MAX);
    }
}
