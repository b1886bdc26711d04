package dev.stoker.client.runs;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.calendar.RunTimes;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.Caller;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.ClusterSelection;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.client.definition.ParamChecks;
import dev.stoker.client.definition.RunInput;
import dev.stoker.client.pipelines.DeployedDefinition;
import dev.stoker.client.pipelines.Pipelines;
import dev.stoker.client.runsource.FolderPublisher;
import dev.stoker.client.runsource.FolderRuns;
import dev.stoker.client.runsource.IdClaim;
import dev.stoker.client.runsource.TemporalRuns;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Checks a {@link StartRequest} and starts its run. */
final class RunStarter {
    private final Backend backend;
    private final Caller caller;

    RunStarter(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    RunHandle start(StartRequest request) {
        RunInput input = check(request, RunOptions.KUBERNETES);
        TemporalRuns runs = new TemporalRuns(backend.temporal().require("a run"), caller, backend);
        String id = idOf(request, input.pipeline());
        if (!input.isLocal() || request.host == null) {
            return new RunHandle(runs.start(input, id, backend.taskQueue()), runs, backend);
        }
        WorkerHost.Hosted worker = request.host.start(runs.temporal());
        try {
            return new RunHandle(runs.start(input, id, worker.queue()), runs, backend).hostedBy(worker);
        } catch (RuntimeException e) {
            worker.stop().run();
            throw e;
        }
    }

    /** A deployed pipeline's day has one id whoever starts it, so that two runs of it cannot be open at once. */
    private @Nullable String idOf(StartRequest request, Pipeline pipeline) {
        boolean isAsDeployed = request.deployedName != null
                && request.on == null
                && request.namespace == null
                && request.profile == null;
        if (request.id != null || request.date == null || !isAsDeployed) {
            return request.id;
        }
        Instant time = RunTimes.resolve(
                request.date, pipeline, backend.calendar().view(backend.clock().instant()));
        return Slot.of(pipeline.name(), time, pipeline.zone()).runId();
    }

    RunHandle startEmbedded(StartRequest request, EmbeddedHost host) {
        RunInput input = check(request, RunOptions.LOCAL);
        host.checkCanRun(input);
        Store store = backend.stores().configured();
        IdClaim claim = request.id == null ? IdClaim.NONE : new FolderRuns(store).claim(request.id);
        CloseActions started = new CloseActions();
        started.add(claim::release);
        try {
            TemporalConnection temporal = host.startTemporal();
            started.add(temporal::close);
            WorkerHost.Hosted worker = host.startWorker(temporal);
            started.add(worker.stop());
            TemporalRuns runs = new TemporalRuns(temporal, caller, backend);
            String id = runs.start(input, request.id, worker.queue());
            FolderPublisher publisher = new FolderPublisher(store, runs);
            Supplier<RunStatus> readAndPublish = () -> {
                RunStatus run = runs.status(id);
                publisher.publish(run);
                if (run.phase().ended()) {
                    // Others now see that the run has ended, so they may take its id while the worker stops.
                    claim.release();
                }
                return run;
            };
            return new RunHandle(id, runs, backend)
                    .readingBy(readAndPublish)
                    .hostedBy(new WorkerHost.Hosted(worker.queue(), started::runAll));
        } catch (RuntimeException e) {
            started.runAll();
            throw e;
        }
    }

    private RunInput check(StartRequest request, String defaultRunner) {
        DefinitionSource source = request.source;
        RunOptions defaults = RunOptions.NONE;
        String runner = requireNonNullElse(request.on, defaultRunner);
        if (source == null) {
            // Without this, a client that has no server would be told that an export needs one.
            var unused = backend.temporal().require("a run of a deployed pipeline");
            DeployedDefinition deployed =
                    new Pipelines(backend, caller).definition(requireNonNull(request.deployedName));
            source = deployed;
            defaults = deployed.options();
            runner = request.on != null ? request.on : defaults.on();
        }
        Loaded loaded = source.load(request.profile != null ? request.profile : defaults.profile(), runner);
        String namespace =
                request.namespace != null ? ClusterSelection.checkedNamespace(request.namespace) : defaults.namespace();
        loaded.warnings().forEach(request.warnings);
        Map<String, Object> params = new LinkedHashMap<>(defaults.params());
        params.putAll(request.params);
        ParamChecks.checkAll(loaded, params, timeOf(request, loaded.definition().pipeline()));
        return RunInput.of(backend.stores().configured(), loaded, params, namespace)
                .ofVersion(defaults.version())
                .traced(request.traceparent)
                .forDate(request.date);
    }

    private Instant timeOf(StartRequest request, Pipeline pipeline) {
        try {
            return request.date == null ? backend.clock().instant() : RunTimes.resolve(request.date, pipeline, null);
        } catch (BadValue e) {
            throw e.at("--date");
        }
    }
}
