package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryRules;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.AttemptRecord;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Removal;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Starts each session or cluster for the first step that needs it, and stops it after the last. */
final class SharedTargets {
    /** With these causes a target never came up, and would not come up the next time either. */
    private static final Set<Cause> START_FAILURES =
            Set.of(Cause.ExitCode, Cause.Bootstrap, Cause.Unschedulable, Cause.NoExecutors);

    private final RunState state;
    private final Effects effects;
    private final AttemptSpecs specs;

    /** The targets whose open attempt this execution has told a runner to run or to stop. */
    private final Set<SharedTargetId> dispatched = new HashSet<>();

    /** The targets that this execution has seen come up. */
    private final Set<SharedTargetId> ready = new HashSet<>();

    SharedTargets(RunState state, Effects effects, AttemptSpecs specs) {
        this.state = state;
        this.effects = effects;
        this.specs = specs;
    }

    /** The session or cluster that a step must wait for. A local run has no clusters. */
    @Nullable
    SharedTargetId neededBy(StepNode node) {
        SharedTargetId id = SharedTargetId.usedBy(node);
        boolean local = state.setup.run().on().equals(RunOptions.LOCAL);
        return id != null && id.isCluster() && local ? null : id;
    }

    /** The target with this full name, or null if no step has needed one by that name. */
    @Nullable
    SharedTargetId find(String name) {
        return state.sessions.containsKey(name) ? SharedTargetId.parse(name) : null;
    }

    boolean anyOpen() {
        return state.sessions.values().stream()
                .anyMatch(record -> record.attempts().hasOpen());
    }

    /** Whether a session or a cluster of this pipeline is holding resources. */
    boolean anyOpenIn(Scope scope) {
        return scope.file.sessions().keySet().stream()
                .map(key -> new SharedTargetId(scope.name(), SparkTarget.Shared.ofKey(key)))
                .map(id -> state.sessions.get(id.name()))
                .anyMatch(record -> record != null && record.attempts().hasOpen());
    }

    /** Starts the target unless it is on its way, and returns it once it is up. Throws {@link BadValue}. */
    Optional<AttemptSpec.InSession> acquire(Scope scope, SharedTargetId id) {
        StepRecord record = state.sessions.computeIfAbsent(id.name(), absent -> new StepRecord());
        if (record.isStopping() || state.removals.containsKey(id.name())) {
            return Optional.empty();
        }
        if (!record.attempts().hasOpen()) {
            AttemptSpec spec = specs.ofTarget(scope, id, record);
            record.startAttempt(spec.ref(), id.isCluster(), effects.now());
            record.attempts().setPlacement(spec.placement());
            dispatched.add(id);
            effects.run(spec, 0);
            return Optional.empty();
        }
        return ready.contains(id) ? Optional.of(asSeenBySteps(specs.ofTarget(scope, id, record))) : Optional.empty();
    }

    private static AttemptSpec.InSession asSeenBySteps(AttemptSpec target) {
        Task task = target.task();
        Map<String, EnvValue> secrets = new TreeMap<>(task.env());
        secrets.values().removeIf(value -> value.secret() == null);
        String image = task.requireSpark().imageOr(task.image());
        return new AttemptSpec.InSession(target.ref(), image, secrets, task.seesSecrets(), fingerprint(target));
    }

    /** This is part of the cache keys of its steps. Optional parts count only if set, so that older entries stay valid. */
    private static String fingerprint(AttemptSpec target) {
        Task task = target.task();
        String text = Json.write(Arrays.asList(task.spark(), task.image(), task.env(), task.volumes(), target.files()));
        if (target.placement() != null) {
            text += Json.write(target.placement().settings());
        }
        if (task.pod() != null || task.serviceAccount() != null || task.runAsUser() != null) {
            text += Json.write(Arrays.asList(task.pod(), task.serviceAccount(), task.runAsUser()));
        }
        return Texts.hash(text, 16);
    }

    /** Stops the targets that no step needs any more, and adopts those that an earlier execution started. */
    void reconcile(Tree tree) {
        state.sessions.forEach((name, record) -> {
            if (record.attempts().hasOpen()) {
                reconcile(tree, SharedTargetId.parse(name), record);
            }
        });
    }

    private void reconcile(Tree tree, SharedTargetId id, StepRecord record) {
        if (record.isStopping() && dispatched.contains(id)) {
            return;
        }
        Optional<StepNode> user =
                record.isStopping() ? Optional.empty() : id.users(tree).findFirst();
        if (user.isEmpty()) {
            record.setStopReason(Outcome.succeeded(Map.of()));
            dispatched.add(id);
            effects.stop(removalOfOpenAttempt(id, record));
        } else if (dispatched.add(id)) {
            effects.run(specs.ofTarget(user.get().scope, id, record), 0);
        }
    }

    void progress(SharedTargetId id, Progress progress) {
        AttemptRecord attempts = record(id).attempts();
        AttemptStatus open = attempts.open();
        if (open != null && open.number() == progress.number()) {
            attempts.updateOpen(progress.started() ? Phase.Running : Phase.Pending, progress.waiting());
            if (progress.started()) {
                ready.add(id);
            }
        }
    }

    /** Records a target's end. Unless it was stopped on purpose, returns the outcome of the attempts that were using it. */
    Optional<Outcome> ended(Tree tree, SharedTargetId id, Outcome reported) {
        StepRecord record = record(id);
        if (record.isStopping()) {
            close(id, record, Outcome.succeeded(Map.of()).withExitCode(null));
            return Optional.empty();
        }
        Outcome failure = reported.cause() != null ? reported : Outcome.failed(Cause.SessionLost, "its driver ended");
        close(id, record, failure);
        AttemptRecord attempts = record.attempts();
        id.users(tree)
                .findFirst()
                .map(user -> specs.targetTask(user.scope, id))
                .flatMap(task -> RetryRules.withMoreMemory(task, attempts.retryCounts(), failure.outOfMemoryRole()))
                .ifPresent(retry -> attempts.setRetryCounts(retry.counts()));
        return Optional.of(outcomeForUsers(id, failure).withLastLines(failure.lastLines()));
    }

    private void close(SharedTargetId id, StepRecord record, Outcome outcome) {
        Removal ofOpenAttempt = removalOfOpenAttempt(id, record);
        record.attempts().endOpen(outcome, effects.now());
        record.attempts().setPlacement(null);
        record.end(outcome, effects.now());
        dispatched.remove(id);
        ready.remove(id);
        Removal removal = ofOpenAttempt.after(record.attempts().last(), state.setup.trace());
        state.removals.put(id.name(), removal);
        effects.remove(removal);
    }

    private static Outcome outcomeForUsers(SharedTargetId id, Outcome failure) {
        Cause cause = requireNonNull(failure.cause());
        String subject = "its " + id.describe();
        if (cause.fault() == Cause.Fault.PERMANENT || START_FAILURES.contains(cause)) {
            return Outcome.failed(cause, subject + " failed: " + failure.message());
        }
        if (id.isCluster()) {
            return Outcome.failed(Cause.ClusterLost, subject + " was lost: " + failure.message());
        }
        return Outcome.failed(
                Cause.SessionLost, subject + " was lost, with all that it had cached: " + failure.message());
    }

    private Removal removalOfOpenAttempt(SharedTargetId id, StepRecord record) {
        int number = requireNonNull(record.attempts().open()).number();
        return Removal.of(new AttemptRef(state.setup.run(), id.name(), number))
                .on(record.attempts().placement());
    }

    private StepRecord record(SharedTargetId id) {
        return requireNonNull(state.sessions.get(id.name()));
    }
}
