package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.Trace;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Writes down what a runner needs for the open attempt of a record, or else for its next. All throw {@link BadValue}. */
final class AttemptSpecs {
    private final RunState state;
    private final TaskBinder tasks;

    AttemptSpecs(RunState state) {
        this.state = state;
        this.tasks = new TaskBinder(state.setup.definition());
    }

    Task task(StepNode node) {
        return tasks.fill(node.step, StepVariables.of(state, node));
    }

    Task sessionTask(Scope scope, String name) {
        return tasks.fill(
                requireNonNull(scope.unit.sessions().get(Sessions.key(name))),
                new StepVariables(state.setup.facts(), scope, null));
    }

    AttemptSpec ofStep(StepNode node, AttemptSpec.@Nullable InSession session) {
        return of(node.scope, node.name, node.record, task(node), node.wanted(), node.step.outputs(), session);
    }

    AttemptSpec ofSession(Scope scope, String name, StepRecord record) {
        return of(scope, name, record, sessionTask(scope, name), List.of(), List.of(), null);
    }

    private AttemptSpec of(
            Scope scope,
            String name,
            StepRecord record,
            Task task,
            List<String> wanted,
            List<String> declared,
            AttemptSpec.@Nullable InSession session) {
        Definition definition = state.setup.definition();
        Map<String, AttemptSpec.ShippedFile> files = new TreeMap<>();
        for (String file : task.shippedFiles()) {
            String path = Locations.resolve(/* file= */ scope.path, /* path= */ file);
            String hash = definition.files().get(path);
            if (hash == null
                    && !file.endsWith(".sql")
                    && task.spark() != null
                    && file.equals(task.spark().sql())) {
                // A run that was loaded when only ".sql" named a file did not ship one in capitals, and made an
                // attempt.
                continue;
            } else if (hash == null) {
                throw new BadValue(
                        "the file " + Texts.quote(file) + " was not shipped",
                        "a path from an expression must be absolute, or a URI");
            }
            files.put(
                    file,
                    new AttemptSpec.ShippedFile(path, hash, definition.large().contains(path)));
        }
        AttemptStatus last = record.lastAttempt();
        boolean open = record.openAttempt() != null;
        int number = last == null ? 1 : open ? last.number() : last.number() + 1;
        AttemptRef ref = new AttemptRef(state.setup.run(), name, number);
        Trace trace = state.setup.trace();
        return new AttemptSpec(
                ref,
                task,
                record.spent.memory(),
                files,
                state.setup.source(),
                definition.workspace().orElse(null),
                wanted,
                task.pool() == null ? null : scope.pipeline.pools().get(task.pool()),
                open && !record.unsent,
                task.cache() != null && record.attempts.size() == (record.unsent ? 1 : 0) && !record.cacheRefused,
                session,
                trace == null ? null : trace.traceparent(ref),
                task.spark() == null || (session == null && !task.spark().holdsCluster())
                        ? null
                        : placement(scope, task.spark().cluster(), session == null ? ref : session.ref()),
                declared);
    }

    private @Nullable Placement placement(Scope scope, @Nullable String cluster, AttemptRef holder) {
        return cluster == null
                ? null
                : new Placement(
                        holder,
                        Binder.bind(
                                Template.fill(
                                        requireNonNull(scope.pipeline.clusters().get(cluster))
                                                .fields(),
                                        new StepVariables(state.setup.facts(), scope, null),
                                        false),
                                ClusterSettings.class));
    }
}
