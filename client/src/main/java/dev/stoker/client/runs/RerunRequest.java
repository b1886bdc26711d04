package dev.stoker.client.runs;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.Rerun;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What to run again. Each setter changes this request and returns it, and null means the default. */
public final class RerunRequest {
    final String id;

    @Nullable
    String step;

    boolean all;

    @Nullable
    Mark mark;

    @Nullable
    DefinitionSource definition;

    @Nullable
    Map<String, Object> params;

    @Nullable
    String profile;

    @Nullable
    String traceparent;

    @Nullable
    WorkerHost host;

    boolean latest;
    Consumer<String> notices = notice -> {};

    /** The deployed version that {@code definition} is. */
    @Nullable
    String version;

    /** The queue of a deployed pipeline's workers, which take a run whose own process has gone. */
    @Nullable
    String deployedQueue;

    private RerunRequest(String id) {
        this.id = id;
    }

    /** All of the run that failed or was cancelled. */
    public static RerunRequest ofRun(String id) {
        return new RerunRequest(id);
    }

    /** This step or item and what follows it, instead. */
    public RerunRequest step(@Nullable String name) {
        step = name;
        return this;
    }

    /** Every step instead, even of a run that succeeded, and with no result taken from the cache. */
    public RerunRequest all(boolean everyStep) {
        all = everyStep;
        return this;
    }

    /** A corrected definition, for a closed run. */
    public RerunRequest definition(@Nullable DefinitionSource corrected) {
        definition = corrected;
        return this;
    }

    /** Whether to take the version that is deployed now, for a closed run. */
    public RerunRequest latest(boolean deployed) {
        latest = deployed;
        return this;
    }

    /** Receives remarks, such as that another version is deployed. */
    public RerunRequest notices(Consumer<String> receiver) {
        notices = receiver;
        return this;
    }

    /** Parameters to change, for a closed run. The others keep their values. */
    public RerunRequest params(Map<String, ?> changed) {
        params = new LinkedHashMap<>(changed);
        return this;
    }

    /** Another profile, for a closed run. */
    public RerunRequest profile(@Nullable String name) {
        profile = name;
        return this;
    }

    /** The W3C trace context that the rerun of a closed run goes below. */
    public RerunRequest traceparent(@Nullable String context) {
        traceparent = context;
        return this;
    }

    /** Needed for a run whose steps ran inside a process that is no longer there to run them. */
    public RerunRequest host(WorkerHost workers) {
        host = workers;
        return this;
    }

    Rerun toRerun() {
        if (mark != null) {
            return Rerun.of(mark);
        }
        if (all && step != null) {
            throw new InvalidRequestException("a rerun is of one step or of all, not both");
        }
        return all ? Rerun.ofAll() : new Rerun(step);
    }

    boolean changesInput() {
        return definition != null || params != null || profile != null;
    }

    Map<String, Object> changedParams() {
        return requireNonNullElse(params, Map.of());
    }
}
