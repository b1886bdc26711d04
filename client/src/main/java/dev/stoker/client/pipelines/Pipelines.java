package dev.stoker.client.pipelines;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.load.Loaded;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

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

    /** Stores a pipeline and its files and starts its schedule, in place of any earlier version. An operator's pause is kept. */
    public DeployResult deploy(DeployRequest request) {
        return ClientErrors.call(() -> {
            Loaded loaded = request.definition().load(request.profile(), request.on());
            Candidate candidate = Candidate.of(loaded, request.params(), request.namespace(), backend);
            List<Problem> warnings = new ArrayList<>(loaded.warnings());
            DeployPlan plan = new DeployPlanner(
                            temporal("deploy"),
                            backend.taskQueue(),
                            backend.clock().instant())
                    .plan(List.of(candidate), false, warnings::add);
            return new DeployResult(apply(plan, new DeployListener() {}).get(0), warnings);
        });
    }

    /** Checks files and folders as a whole, and compares them with what is deployed. It changes nothing. */
    public DeployPlan plan(DeployFiles request) {
        return ClientErrors.call(() -> {
            List<Candidate> candidates = new CandidateFiles(request, backend).load();
            return new DeployPlanner(
                            temporal("deploy"),
                            backend.taskQueue(),
                            backend.clock().instant())
                    .plan(candidates, request.prune, request.warnings);
        });
    }

    /** Plans the deploy of a kept version, by the start of its hash. With none, it is the newest that is not deployed now. */
    public DeployPlan planRollback(String name, @Nullable String version, Consumer<Problem> warnings) {
        return ClientErrors.call(() -> {
            WorkflowClient temporal = temporal("rollback");
            VersionHistory history = new VersionHistory(name, backend, temporal);
            return new DeployPlanner(
                            temporal, history.taskQueue(), backend.clock().instant())
                    .plan(List.of(history.candidate(version)), false, warnings);
        });
    }

    /** Returns the plan's pipelines as Temporal then has them. The message of a failure says what was and was not done. */
    @CanIgnoreReturnValue
    public List<DeployedPipeline> apply(DeployPlan plan, DeployListener listener) {
        return ClientErrors.call(() -> deployer("deploy").apply(plan, listener));
    }

    /** Each deploy, the newest first, also of a pipeline that has been undeployed. */
    public List<PipelineVersion> versions(String name) {
        return ClientErrors.call(() -> new VersionHistory(name, backend, temporal("a list of versions")).list());
    }

    /** Holds back a pipeline's schedule and trigger, through later deploys too. Its open runs go on. */
    @CanIgnoreReturnValue
    public DeployedPipeline pause(String name) {
        return ClientErrors.call(() -> deployer("the pause of a pipeline").setPaused(name, true));
    }

    /** Also ends a pause that the definition asks for, until the next deploy. */
    @CanIgnoreReturnValue
    public DeployedPipeline resume(String name) {
        return ClientErrors.call(() -> deployer("the pause of a pipeline").setPaused(name, false));
    }

    /** Removes a pipeline, its schedule and the queue of its backfills. Its runs go on. Returns how many queued times that drops. */
    @CanIgnoreReturnValue
    public int undeploy(String name) {
        return ClientErrors.call(() -> deployer("undeploy").undeploy(name));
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

    private Deployer deployer(String useCase) {
        return new Deployer(backend, caller, temporal(useCase));
    }

    private PipelineSchedules schedules(String useCase) {
        return new PipelineSchedules(temporal(useCase));
    }

    private WorkflowClient temporal(String useCase) {
        return TemporalAccess.clientFor(caller, backend.temporal().require(useCase));
    }
}
