package dev.stoker.client.logs;

import dev.stoker.activities.store.Store;
import dev.stoker.client.api.InvalidRequestException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Which of a run's log lines to read. Each setter changes this request and returns it, and null means no limit. */
public final class LogRequest {
    public static final int MAX_CONTEXT_LINES = 1_000;

    final String id;

    @Nullable
    String step;

    @Nullable
    Integer attempt;

    @Nullable
    String level;

    @Nullable
    String grep;

    int contextLines;
    boolean follow;
    Function<Store, LiveLogs> liveLogs = store -> LiveLogs.NONE;

    private LogRequest(String id) {
        this.id = id;
    }

    /** All that the run's steps, drivers and executors have printed so far. */
    public static LogRequest ofRun(String id) {
        return new LogRequest(id);
    }

    /** Only this step, with its items or the steps of its sub-pipeline. */
    public LogRequest step(@Nullable String name) {
        step = name;
        return this;
    }

    public LogRequest attempt(@Nullable Integer number) {
        attempt = number;
        return this;
    }

    /** Only lines of at least this level: trace, debug, info, warn or error. */
    public LogRequest level(@Nullable String least) {
        level = least;
        return this;
    }

    /** Only lines that match this RE2 pattern. */
    public LogRequest grep(@Nullable String pattern) {
        grep = pattern;
        return this;
    }

    /** Also this many lines of the same log before and after each line that passes the filters. */
    public LogRequest contextLines(int count) {
        if (count < 0 || count > MAX_CONTEXT_LINES) {
            throw new InvalidRequestException("the context is 0 to " + MAX_CONTEXT_LINES + " lines");
        }
        contextLines = count;
        return this;
    }

    /** Whether to go on until the step or the run has ended. */
    public LogRequest follow(boolean untilEnd) {
        follow = untilEnd;
        return this;
    }

    /** Also reads pods directly, through what {@code opener} makes for the run's store. */
    public LogRequest liveLogs(Function<Store, LiveLogs> opener) {
        liveLogs = opener;
        return this;
    }
}
