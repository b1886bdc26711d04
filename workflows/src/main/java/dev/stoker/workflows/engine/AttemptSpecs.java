package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.model.Cluster;
import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.workflows.engine.state.AttemptRecord;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Trace;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes down what a runner needs for a record's open attempt, or else for its next one. Methods that evaluate expressions
 * throw {@link BadValue}.
 */
final class AttemptSpecs {
    /**
     * A step's task with its expressions filled in.
     *
     * @param bytes the size of the step's own fields. It is not that of the whole spec, so that a field added to the spec
     *     does not change where a replay ends its batches
     */
    record FilledTask(Task task, int bytes) {}

    private final RunState state;
    private final TaskBinder binder;

    AttemptSpecs(RunState state) {
        this.state = state;
        this.binder = new TaskBinder(state.setup.definition());
    }

    Task task(StepNode node) {
        return binder.fill(node.step, StepVariables.of(state, node));
    }

    /**
     * Fills in the task of a step's attempt on first use, and keeps it until that attempt ends. What it reads cannot change
     * in the meantime, since a rerun stops a running step before it resets anything upstream.
     */
    FilledTask attemptTask(StepNode node) {
        if (node.filledTask == null) {
            Task task = task(node);
            Object fields = Template.fill(node.step.task(), StepVariables.of(state, node), false);
            node.filledTask = new FilledTask(task, Texts.bytes(fields.toString()));
        }
        return node.filledTask;
    }

    Task targetTask(Scope scope, SharedTargetId id) {
        Step step = requireNonNull(scope.file.sessions().get(id.target().key()));
        return binder.fill(step, StepVariables.of(state, scope));
    }

    /** {@code target} is the step's session or cluster, if it has one that is up. Throws {@link StepInputs.Unresolved}. */
    AttemptSpec ofStep(StepNode node, AttemptSpec.@Nullable InSession target) {
        Task task = attemptTask(node).task();
        AttemptSpec.Builder spec = builder(node.scope, ref(node.name, node.record), node.record, task)
                .wanted(node.wantedOutputs())
                .declared(node.step.outputs())
                .artifacts(node.step.artifacts())
                .inputs(StepInputs.of(node));
        if (target != null) {
            SparkTarget.Shared shared = node.kind.sharedTarget().orElseThrow();
            spec.session(target).placement(placement(node.scope, shared, target.ref()));
        }
        return spec.build();
    }

    AttemptSpec ofTarget(Scope scope, SharedTargetId id, StepRecord record) {
        AttemptRef ref = ref(id.name(), record);
        return builder(scope, ref, record, targetTask(scope, id))
                .placement(placement(scope, id.target(), ref))
                .build();
    }

    /** The command to stop or remove a step's open attempt. */
    static Removal removal(RunRef run, StepNode node) {
        AttemptRecord attempts = node.record.attempts();
        String pool = attempts.pool();
        return Removal.of(new AttemptRef(run, node.name, attempts.currentNumber()))
                .inPool(pool, poolSize(node.scope, pool))
                .on(attempts.placement());
    }

    private AttemptRef ref(String name, StepRecord record) {
        return new AttemptRef(state.setup.run(), name, record.attempts().currentNumber());
    }

    private AttemptSpec.Builder builder(Scope scope, AttemptRef ref, StepRecord record, Task task) {
        AttemptRecord attempts = record.attempts();
        Trace trace = state.setup.trace();
        // An attempt that waited for its session or cluster is in the record already.
        int earlierAttempts = attempts.list().size() - (attempts.awaitsTarget() ? 1 : 0);
        return AttemptSpec.builder(ref, task)
                .memory(attempts.retryCounts().memory())
                .files(shippedFiles(scope, task))
                .source(state.setup.source())
                .workspace(state.setup.definition().workspace().orElse(null))
                .poolSize(poolSize(scope, task.pool()))
                .adopted(attempts.hasOpen() && !attempts.awaitsTarget())
                .mayBeCached(task.cache() != null && earlierAttempts == 0 && !bypassesCache(record))
                .traceparent(trace == null ? null : trace.traceparent(ref));
    }

    private boolean bypassesCache(StepRecord record) {
        Origin origin = state.setup.origin();
        return record.marks().bypassesCache()
                || state.root().marks().bypassesCache()
                || (origin != null && origin.replaces());
    }

    private static @Nullable Integer poolSize(Scope scope, @Nullable String pool) {
        return pool == null ? null : scope.pipeline.pools().get(pool);
    }

    private Map<String, AttemptSpec.ShippedFile> shippedFiles(Scope scope, Task task) {
        Definition definition = state.setup.definition();
        Map<String, AttemptSpec.ShippedFile> files = new TreeMap<>();
        for (String file : task.shippedFiles()) {
            String path = Locations.resolve(/* from= */ scope.path, /* location= */ file);
            String hash = definition.files().get(path);
            if (hash != null) {
                files.put(
                        file,
                        new AttemptSpec.ShippedFile(
                                path, hash, definition.large().contains(path)));
            } else if (!isSqlFileInCapitals(task, file)) {
                throw new BadValue(
                        "the file " + Texts.quote(file) + " was not shipped",
                        "a path from an expression must be absolute, or a URI");
            }
        }
        return files;
    }

    /**
     * Older versions took only ".sql" for a file name, so they did not ship "query.SQL" and still started the attempt. A
     * replay of their histories must start it too.
     */
    private static boolean isSqlFileInCapitals(Task task, String file) {
        return !file.endsWith(".sql")
                && task.spark() != null
                && file.equals(task.spark().sql());
    }

    /** Only a cluster has a placement. {@code holder} is the attempt that keeps it up. */
    private @Nullable Placement placement(Scope scope, SparkTarget.Shared target, AttemptRef holder) {
        if (!(target instanceof SparkTarget.OnCluster)) {
            return null;
        }
        Cluster cluster = requireNonNull(scope.pipeline.clusters().get(target.name()));
        Object fields = Template.fill(cluster.fields(), StepVariables.of(state, scope), false);
        return new Placement(holder, Binder.bind(fields, ClusterSettings.class));
    }
}
