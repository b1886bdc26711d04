package dev.stoker.client.logs;

import dev.stoker.activities.logs.LogFilter;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.PollDelays;
import dev.stoker.client.records.RunRecord;
import dev.stoker.client.records.RunRecords;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One checked request for logs. */
public final class LogReader {
    private static final Duration POLL_INTERVAL = Duration.ofMillis(300);
    private static final int POLLS_PER_FETCH = 5;

    /** A step's last lines are saved just after its end is known, so a follow waits this long for more. */
    private static final Duration QUIET_PERIOD = Duration.ofSeconds(2);

    /**
     * How a read went.
     *
     * @param missing whether the chosen steps have run and yet the store has no log of them, as when it is the wrong store
     * @param store the address of the store that was read
     */
    public record Result(boolean missing, String store) {}

    private final Backend backend;
    private final Caller caller;
    private final LogRequest request;
    private final @Nullable Supplier<LogFilter> filters;
    private final RunRecord found;

    LogReader(Backend backend, Caller caller, LogRequest request) {
        this.backend = backend;
        this.caller = caller;
        this.request = request;
        this.filters = request.level == null && request.grep == null ? null : LogFilter.of(request.level, request.grep);
        this.found = new RunRecords(backend, caller).find(request.id);
        checkStep(found.status());
    }

    public Result read(LogListener listener) {
        return ClientErrors.call(() -> {
            RunSource runs = RunSource.open(backend, caller);
            return read(runs, request.follow ? onceLoaded(runs) : found, listener);
        });
    }

    /** Which store has the logs depends on the run's namespace, and that is known only once a worker has loaded the run. */
    private RunRecord onceLoaded(RunSource runs) {
        RunRecord record = found;
        while (record.status().key() == null && !record.status().phase().ended()) {
            PollDelays.sleep(POLL_INTERVAL);
            RunStatus run = runs.status(request.id);
            record = new RunRecord(run, backend.stores().holding(run));
        }
        return record;
    }

    private Result read(RunSource runs, RunRecord first, LogListener listener) {
        Store store = first.store();
        RunStatus run = first.status();
        Consumer<LogEntry> lines =
                filters == null ? listener::line : new FilteredLines(listener, filters, request.contextLines);
        LogFeed feed = LogFeed.withExecutors(store, this::isChosenAttempt, backend.clock());
        try (LiveLogs live = request.liveLogs.apply(store)) {
            for (int polls = 0; ; polls++) {
                checkStep(run);
                if (polls % POLLS_PER_FETCH == 0 || run.phase().ended()) {
                    new RunRecord(run, store).fetchLogs(this::isChosen);
                }
                live.fetch(run, this::isChosen);
                feed.drain(run, lines);
                if (!listener.caughtUp() || !request.follow || run.phase().ended() || stepIsOver(run, feed)) {
                    break;
                }
                PollDelays.sleep(POLL_INTERVAL);
                run = runs.status(request.id);
            }
        }
        boolean anyRan = run.parts().stream()
                .anyMatch(step -> isChosen(step) && !step.attempts().isEmpty());
        return new Result(anyRan && !feed.foundAny(), store.toString());
    }

    private boolean stepIsOver(RunStatus run, LogFeed feed) {
        List<StepStatus> chosen = run.parts().stream().filter(this::isChosen).toList();
        return request.step != null
                && !chosen.isEmpty()
                && chosen.stream().allMatch(step -> step.phase().ended())
                && feed.isQuietFor(QUIET_PERIOD);
    }

    private void checkStep(RunStatus run) {
        String wanted = request.step;
        if (wanted == null || run.parts().isEmpty()) {
            return;
        }
        // A follow may name an item that its fan-out has yet to create.
        boolean mayExist = run.parts().stream()
                .anyMatch(step -> isChosen(step) || (request.follow && isWithin(wanted, step.name())));
        if (!mayExist) {
            List<String> names = run.parts().stream().map(StepStatus::name).toList();
            throw new NotFoundException(
                    "the run has no step " + Texts.quote(wanted) + "; " + Texts.suggest(wanted, names));
        }
    }

    private boolean isChosenAttempt(StepStatus step, AttemptStatus attempt) {
        return isChosen(step) && (request.attempt == null || request.attempt == attempt.number());
    }

    private boolean isChosen(StepStatus step) {
        return request.step == null || isWithin(step.name(), request.step);
    }

    /** Whether the name is that of {@code outer}, of one of its items, or of a step of its sub-pipeline. */
    private static boolean isWithin(String name, String outer) {
        return name.equals(outer) || name.startsWith(outer + "[") || name.startsWith(outer + "/");
    }
}
