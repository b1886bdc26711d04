package dev.stoker.client.records;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LastLines;
import dev.stoker.activities.logs.LogTail;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A run's status, and the store that has what it left. */
public record RunRecord(RunStatus status, Store store) {
    /** Copies the logs of the chosen steps to this machine, if the store is elsewhere. */
    public void fetchLogs(Predicate<StepStatus> chosen) {
        RunRef run = status.ref().orElse(null);
        if (run == null || store.mirror().remote() == null) {
            return;
        }
        Set<Path> stepFolders = status.parts().stream()
                .filter(chosen)
                .map(step -> store.logs(run, step.name()))
                .collect(Collectors.toSet());
        ClientErrors.run(() -> store.mirror().pull(store.run(run), file -> isLogIn(stepFolders, file)));
    }

    private static boolean isLogIn(Set<Path> stepFolders, Path file) {
        Path log = LogTail.logOf(file);
        Path attemptFolder = requireNonNull(log.getParent());
        return log.toString().endsWith(".log") && stepFolders.contains(attemptFolder.getParent());
    }

    /**
     * The end of an attempt's log. The status has it, except for a step that sees Secrets, whose lines are kept out of
     * Temporal. Those are read from this machine's copy of the store; see {@link #fetchLogs}.
     */
    public List<String> lastLines(StepStatus step, int attempt) {
        if (!step.lastLines().isEmpty() || status.ref().isEmpty()) {
            return step.lastLines();
        }
        AttemptRef ref = new AttemptRef(status.ref().get(), step.name(), attempt);
        return ClientErrors.call(() -> Stream.of(Role.STEP, Role.DRIVER)
                .flatMap(role -> LastLines.of(store.log(ref, role.label())).stream())
                .toList());
    }

    /** What each of the run's pods and processes asked for and used. */
    public List<PodUsage> pods() {
        return ClientErrors.call(
                () -> status.ref().map(new SavedUsage(store)::of).orElse(List.of()));
    }

    /** Spark's event logs, copied to this machine if the store is elsewhere. */
    public List<Path> eventLogs() {
        return ClientErrors.call(() -> status.ref().map(store::events).orElse(List.of()));
    }
}
