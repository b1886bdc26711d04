package dev.stoker.cli.runs;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogTail;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A run and the store that has what it left, for the commands that look back. */
public record SavedRun(RunStatus status, Store store) {
    /** From Temporal, or from the store once Temporal has dropped it. */
    public static SavedRun find(Runs runs, Store store, String id) {
        try {
            return new SavedRun(runs.status(id), store);
        } catch (Exit unknown) {
            Path folder = store.runs(id);
            store.mirror().pull(folder, file -> file.startsWith(folder) && file.endsWith(SavedRuns.FILE));
            return new SavedRun(new SavedRuns(store).find(id).orElseThrow(() -> unknown), store);
        }
    }

    /** Fetches the logs of the chosen steps, if the store is elsewhere. */
    public void pullLogs(Predicate<StepStatus> chosen) {
        status.ref().filter(any -> store.mirror().remote() != null).ifPresent(run -> {
            Set<Path> folders = status.parts().stream()
                    .filter(chosen)
                    .map(step -> store.logs(run, step.name()))
                    .collect(Collectors.toSet());
            store.mirror().pull(store.run(run), file -> {
                Path log = LogTail.logOf(file);
                return log.toString().endsWith(".log")
                        && folders.contains(requireNonNull(log.getParent()).getParent());
            });
        });
    }

    /** A row for each step, in the run's order, with nothing for one that has no record. */
    public List<UsageRow> usage(@Nullable Prices prices) {
        Map<String, List<PodUsage>> pods = pods().stream()
                .collect(Collectors.groupingBy(pod -> pod.attempt().step()));
        return status.parts().stream()
                .map(step -> UsageRow.ofStep(step.name(), pods.getOrDefault(step.name(), List.of()), prices))
                .toList();
    }

    public List<PodUsage> pods() {
        return status.ref().map(new SavedUsage(store)::of).orElse(List.of());
    }
}
