package dev.stoker.client.pipelines;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.ClusterSelection;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.client.definition.ParamChecks;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.load.Loaded;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.util.List;

/**
 * Deploys, lists and backfills pipelines. A name that is not deployed gives {@link NotFoundException}, and one that
 * belongs to another application's schedule gives {@link ConflictException}.
 */
public final class Pipelines {
    private final Backend backend;
    private final Caller caller;

    public Pipelines(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** Stores a pipeline and its files and starts its schedule, in place of any earlier version. */
    public DeployResult deploy(DeployRequest request) {
        return ClientErrors.call(() -> {
            Loaded loaded = request.definition().load(request.profile(), request.on());
            Instant now = backend.clock().instant();
            if (loaded.definition().pipeline().schedule() != null) {
                // Nobody is there to give a scheduled run a parameter that it lacks.
                ParamChecks.checkAll(loaded, request.params(), now);
            } else {
                ParamChecks.checkGiven(loaded, request.params(), now);
            }
            String namespace = ClusterSelection.checkedNamespace(request.namespace());
            RunInput input = RunInput.of(backend.stores().configured(), loaded, request.params(), namespace);
            return new DeployResult(schedules("deploy").put(input, backend.taskQueue()), loaded.warnings());
        });
    }

    /** Removes a pipeline, its schedule and the queue of its backfills. Its runs go on. Returns how many queued times that drops. */
    @CanIgnoreReturnValue
    public int undeploy(String name) {
        return ClientErrors.call(() -> {
            schedules("undeploy").delete(name);
            return new Backfills(backend, caller).drop(name);
        });
    }

    /** Sorted by name. Temporal's list can lag a few seconds behind a deploy. */
    public List<DeployedPipeline> list() {
        return ClientErrors.call(() -> schedules("a list of deployed pipelines").list());
    }

    public DeployedDefinition definition(String name) {
        return ClientErrors.call(() -> schedules("export").definition(name));
    }

    /** The definition together with its files. */
    public DefinitionExport export(String name) {
        return new DefinitionExport(name, definition(name), backend.stores());
    }

    /** The times at which a pipeline's schedule fires, from {@code first} to {@code last} inclusive, paused or not. */
    public List<Instant> scheduledTimes(String name, Instant first, Instant last) {
        return ClientErrors.call(() -> {
            WorkflowClient temporal = temporal("a list of scheduled times");
            new PipelineSchedules(temporal).require(name);
            return new ScheduleTimes(temporal).matchingTimes(name, first, last);
        });
    }

    /** Returns the ids that the runs will have, in the order of their times. It does not wait for them to start. */
    public List<String> backfill(BackfillRequest request) {
        return new Backfills(backend, caller).start(request).runs();
    }

    private PipelineSchedules schedules(String useCase) {
        return new PipelineSchedules(temporal(useCase));
    }

    private WorkflowClient temporal(String useCase) {
        return TemporalAccess.clientFor(caller, backend.temporal().require(useCase));
    }
}
