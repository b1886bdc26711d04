package dev.stoker.client.runs;

import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.definitions.Problem;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What to run, and how. Each setter changes this request and returns it, and null means the default. */
public final class StartRequest {
    final @Nullable DefinitionSource source;
    final @Nullable String deployedName;
    final Map<String, Object> params = new LinkedHashMap<>();

    @Nullable
    String id;

    @Nullable
    String profile;

    @Nullable
    String date;

    @Nullable
    String on;

    @Nullable
    String namespace;

    @Nullable
    String traceparent;

    @Nullable
    WorkerHost host;

    Consumer<Problem> warnings = warning -> {};

    private StartRequest(@Nullable DefinitionSource source, @Nullable String deployedName) {
        this.source = source;
        this.deployedName = deployedName;
    }

    public static StartRequest of(DefinitionSource source) {
        return new StartRequest(source, null);
    }

    /** See {@link DefinitionSource#file}. */
    public static StartRequest ofFile(Path file) {
        return of(DefinitionSource.file(file));
    }

    /** YAML or JSON text that ships no files. */
    public static StartRequest ofText(String text) {
        return of(DefinitionSource.text(text));
    }

    /** A deployed pipeline. The parameters, profile, runner and namespace that it was deployed with are the defaults. */
    public static StartRequest ofDeployed(String name) {
        return new StartRequest(null, name);
    }

    /** The run's id, which may be that of a closed run. By default one is generated. */
    public StartRequest id(@Nullable String runId) {
        if (runId != null && !runId.matches("[^\\p{Cntrl}]{1,200}")) {
            throw new InvalidRequestException("an id is 1 to 200 characters, with no control characters");
        }
        id = runId;
        return this;
    }

    /** The day that the run is for, as in 2026-01-31, or its time, as in 2026-01-31T02:30. A deployed pipeline's run then counts in the calendar. */
    public StartRequest date(@Nullable String dateOrTime) {
        date = dateOrTime;
        return this;
    }

    public StartRequest param(String name, Object value) {
        params.put(name, value);
        return this;
    }

    public StartRequest params(Map<String, ?> values) {
        params.putAll(values);
        return this;
    }

    public StartRequest profile(@Nullable String name) {
        profile = name;
        return this;
    }

    /** The runner: {@code kubernetes}, which is the default, or {@code local}. */
    public StartRequest on(@Nullable String runner) {
        on = runner;
        return this;
    }

    /** The Kubernetes namespace. By default the worker chooses. */
    public StartRequest namespace(@Nullable String name) {
        namespace = name;
        return this;
    }

    /** The W3C trace context that the run's span goes below. */
    public StartRequest traceparent(@Nullable String context) {
        traceparent = context;
        return this;
    }

    /** Has a local run's steps run in this process. Without it they go to the task queue, as those of any run do. */
    public StartRequest host(WorkerHost workers) {
        host = workers;
        return this;
    }

    /** Receives the definition's warnings before the run starts. */
    public StartRequest onWarning(Consumer<Problem> receiver) {
        warnings = receiver;
        return this;
    }
}
