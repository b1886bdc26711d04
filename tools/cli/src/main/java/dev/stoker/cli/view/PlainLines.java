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

    private final CliContext cli;
    private final Map<String, String> said = new HashMap<>();
    private final List<Line> waiting = new ArrayList<>();

    PlainLines(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public void skipEventsOf(RunStatus earlier) {
        update(earlier);
        for (StepStatus step : earlier.parts()) {
            step.attempts().stream()
                    .filter(attempt -> attempt.phase() == Phase.Failed)
                    .forEach(attempt -> sayFailed(step, attempt));
        }
        waiting.clear();
        said.remove("");
    }

    @Override
    public void update(RunStatus run) {
        boolean heldUp =
                run.phase() == Phase.Pending && run.startedAt() == null && !RunStatus.LOADING.equals(run.message());
        if (heldUp || (run.phase() == Phase.Running && !RunStatus.CLEANING_UP.equals(run.message()))) {
            say(
                    "",
                    said.containsKey("") ? null : Instant.EPOCH,
                    run.id() + ": " + run.phase() + (run.message() == null ? "" : ", " + run.message()));
        }
        // The summary of a run that has ended has them all.
        if (!run.phase().ended()) {
            run.warnings().forEach(warning -> say(" " + warning, null, "warning: " + warning));
        }
        if (run.stuck() != null) {
            say(" stuck", null, run.id() + ": " + run.stuck());
        } else {
            said.remove(" stuck");
        }
        for (StepStatus step : run.parts()) {
            for (AttemptStatus attempt : step.attempts()) {
                String name = name(step, attempt);
                say(name + " began", attempt.startedAt(), name + ": started");
                if (attempt.phase() == Phase.Failed && !Objects.equals(attempt.endedAt(), step.endedAt())) {
                    sayFailed(step, attempt);
                }
            }
            String note = RunView.note(step);
            if (!step.phase().ended() && note.isEmpty()) {
                // A rerun may end it in the very words of the last time.
                said.remove(step.name());
            } else {
                String took = step.phase().ended() && step.startedAt() != null
                        ? " in " + RunView.took(step.startedAt(), step.endedAt(), Instant.now())
                        : "";
                say(
                        step.name(),
                        step.endedAt(),
                        step.name() + ": " + step.phase() + took + (note.isEmpty() ? "" : ", " + note));
            }
        }
        waiting.sort(Comparator.comparing(Line::time));
    }

    private void sayFailed(StepStatus step, AttemptStatus attempt) {
        String name = name(step, attempt);
        say(name + " ended", attempt.endedAt(), name + ": " + attempt.cause() + ": " + attempt.message());
    }

    private static String name(StepStatus step, AttemptStatus attempt) {
        return step.name() + (attempt.number() > 1 ? " (attempt " + attempt.number() + ")" : "");
    }

    /** With no time, the line says how things stand now. */
    private void say(String about, @Nullable Instant time, String line) {
        if (!line.equals(said.put(about, line))) {
            waiting.add(new Line(requireNonNullElse(time, Instant.MAX), line));
        }
    }

    @Override
    public void beforeOtherOutput(Instant time) {
        while (!waiting.isEmpty() && !waiting.get(0).time().isAfter(time)) {
            cli.out().flush();
            cli.note(waiting.remove(0).text());
        }
    }

    @Override
    public void show() {
        beforeOtherOutput(Instant.MAX);
    }
}
