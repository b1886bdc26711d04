package dev.stoker.client.runs;

import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.UnavailableException;
import dev.stoker.client.connection.PollDelays;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.time.Duration;
import java.util.Optional;

/** A command to a run with no server gets no reply, so this reads from the run's status what became of a mark. */
final class MarkVerdict {
    private static final Duration POLL_INTERVAL = Duration.ofMillis(100);
    private static final int MAX_POLLS = 600;

    private MarkVerdict() {}

    /** Returns once the step shows the mark. {@code before} is the status from before it was sent. */
    static void await(RunSource source, RunStatus before, Mark mark) {
        for (int polls = 0; polls < MAX_POLLS; polls++) {
            RunStatus run = source.status(before.id());
            for (String warning : run.warnings()) {
                if (warning.startsWith(mark.ignoredPrefix())
                        && !before.warnings().contains(warning)) {
                    throw new ConflictException(warning);
                }
            }
            Optional<StepStatus> step = run.step(mark.step());
            if (!step.equals(before.step(mark.step()))
                    && step.map(StepStatus::message)
                            .filter(text -> text.endsWith(mark.describe()))
                            .isPresent()) {
                return;
            }
            if (run.phase().ended()) {
                throw new ConflictException(run.id() + " has ended without that mark: " + run.phase());
            }
            PollDelays.sleep(POLL_INTERVAL);
        }
        throw new UnavailableException(
                before.id() + " has not taken the mark within a minute, and may yet; see stoker status", null);
    }
}
