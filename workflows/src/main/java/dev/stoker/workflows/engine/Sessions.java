package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Cluster;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.Session;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryRules;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Removal;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts each shared session or cluster for the first step that needs it, and stops it after the last. */
final class Sessions {
    private final RunState state;
    private final Effects effects;
    private final AttemptSpecs specs;
    /** The sessions whose open attempt this execution has ordered run or stopped. */
    private final Set<String> ordered = new HashSet<>();
    /** Those that this execution has seen start. */
    private final Set<String> started = new HashSet<>();

    Sessions(RunState state, Effects effects, AttemptSpecs specs) {
        this.state = state;
        this.effects = effects;
        this.specs = specs;
    }

    /** The full name of the session or cluster that a step waits for. A local run has no clusters. */
    @Nullable
    String neededBy(StepNode node) {
        String name = of(node);
        return name != null && isCluster(name) && state.setup.run().on().equals(RunOptions.LOCAL) ? null : name;
    }

    private static @Nullable String of(StepNode node) {
        if (!(node.step.task().get("spark") instanceof Map<?, ?> spark)) {
            return null;
        }
        return spark.get("session") instanceof String session
                ? name(node.scope, session)
                : spark.get("cluster") instanceof String cluster ? name(node.scope, Cluster.PREFIX + cluster) : null;
    }

    boolean has(String name) {
        return state.sessions.containsKey(name);
    }

    /** Whether a session of this pipeline is holding room on the cluster. */
    boolean isOpenIn(Scope scope) {
        return scope.unit.sessions().keySet().stream()
                .map(local -> state.sessions.get(name(scope, local)))
                .anyMatch(record -> record != null && record.openAttempt() != null);
    }

    private static String name(Scope scope, String local) {
        return (scope.owner == null ? "" : scope.name() + "/") + Session.fullName(local);
    }

    /** Sees that the step's session is on its way, and gives it once it has started. Throws {@link BadValue}. */
    Optional<AttemptSpec.InSession> require(StepNode node) {
        String name = requireNonNull(of(node));
        StepRecord record = state.sessions.computeIfAbsent(name, absent -> new StepRecord());
        AttemptStatus open = record.openAttempt();
        if (record.stop != null || state.removals.containsKey(name)) {
            return Optional.empty();
        } else if (open == null) {
            AttemptSpec spec = specs.ofSession(node.scope, name, record);
            record.begin(spec.ref(), isCluster(name), effects.now());
            record.placement = spec.placement();
            ordered.add(name);
            effects.run(spec, 0);
        } else if (started.contains(name)) {
            AttemptSpec spec = specs.ofSession(node.scope, name, record);
            Task task = spec.task();
            Map<String, EnvValue> secrets = new TreeMap<>(task.env());
            secrets.values().removeIf(value -> value.secret() == null);
            String fingerprint = Texts.hash(
                    Json.write(Arrays.asList(task.spark(), task.image(), task.env(), task.volumes(), spec.files()))
                            + (spec.placement() == null
                                    ? ""
                                    : Json.write(spec.placement().settings()))
                            + identity(task),
                    16);
            return Optional.of(new AttemptSpec.InSession(
                    spec.ref(),
                    requireNonNull(task.spark()).imageOr(task.image()),
                    secrets,
                    task.seesSecrets(),
                    fingerprint));
        }
        return Optional.empty();
    }

    /** What its driver is and sees. Empty unless set, so that other sessions' entries in the cache stay valid. */
    private static String identity(Task task) {
        return task.pod() == null && task.serviceAccount() == null && task.runAsUser() == null
                ? ""
                : Json.write(Arrays.asList(task.pod(), task.serviceAccount(), task.runAsUser()));
    }

    /** Stops the sessions that no step has a use for, and adopts the others from an earlier execution. */
    void tend(Tree tree) {
        state.sessions.forEach((name, record) -> {
            AttemptStatus open = record.openAttempt();
            if (open == null || (record.stop != null && ordered.contains(name))) {
                return;
            }
            StepNode user =
                    record.stop != null ? null : users(tree, name).findFirst().orElse(null);
            if (user == null) {
                record.stop = Outcome.succeeded(Map.of());
                ordered.add(name);
                effects.stop(Removal.of(ref(name, open)).on(record.placement));
            } else if (ordered.add(name)) {
                effects.run(specs.ofSession(user.scope, name, record), 0);
            }
        });
    }

    /** The steps and items of a session that have not ended. */
    static Stream<StepNode> users(Tree tree, String name) {
        int slash = name.lastIndexOf('/');
        StepNode owner = slash < 0 ? null : tree.find(name.substring(0, slash));
        Scope scope = slash < 0 ? tree.root : owner == null ? null : owner.inner;
        return scope == null || scope.record.phase.ended()
                ? Stream.empty()
                : scope.nodes.values().stream()
                        .filter(node -> !node.record.phase.ended() && name.equals(of(node)))
                        .flatMap(StepNode::all)
                        .filter(node -> !node.record.phase.ended());
    }

    void progress(Progress progress) {
        StepRecord record = requireNonNull(state.sessions.get(progress.step()));
        AttemptStatus open = record.openAttempt();
        if (open != null && open.number() == progress.number()) {
            record.replaceLastAttempt(
                    open.with(progress.started() ? Phase.Running : Phase.Pending, progress.waiting()));
            if (progress.started()) {
                started.add(progress.step());
            }
        }
    }

    /** Gives what becomes of the attempts that were in the session, unless it was stopped on purpose. */
    Optional<Outcome> ended(Tree tree, String name, Outcome seen) {
        StepRecord record = requireNonNull(state.sessions.get(name));
        AttemptStatus open = requireNonNull(record.openAttempt());
        boolean lost = record.stop == null;
        Outcome outcome = !lost
                ? Outcome.succeeded(Map.of()).withExitCode(null)
                : seen.cause() != null ? seen : Outcome.failed(Cause.SessionLost, "its driver ended");
        record.replaceLastAttempt(open.ended(outcome, effects.now()));
        record.end(outcome, effects.now());
        ordered.remove(name);
        started.remove(name);
        Removal removal =
                Removal.of(ref(name, open)).on(record.placement).after(record.lastAttempt(), state.setup.trace());
        record.placement = null;
        state.removals.put(name, removal);
        effects.remove(removal);
        if (!lost) {
            return Optional.empty();
        }
        users(tree, name)
                .findFirst()
                .flatMap(user -> RetryRules.grow(specs.sessionTask(user.scope, name), record.spent, outcome.starved()))
                .ifPresent(again -> record.spent = again.spent());
        Cause cause = requireNonNull(outcome.cause());
        String which = "its " + shown(name) + " ";
        // A session that cannot start would not start the next time either.
        boolean neverServed = cause.fault() == Cause.Fault.PERMANENT
                || List.of(Cause.ExitCode, Cause.Bootstrap, Cause.Unschedulable, Cause.NoExecutors)
                        .contains(cause);
        return Optional.of((neverServed
                        ? Outcome.failed(cause, which + "failed: " + outcome.message())
                        : isCluster(name)
                                ? Outcome.failed(Cause.ClusterLost, which + "was lost: " + outcome.message())
                                : Outcome.failed(
                                        Cause.SessionLost,
                                        which + "was lost, with all that it had cached: " + outcome.message()))
                .withLastLines(outcome.lastLines()));
    }

    static boolean isCluster(String name) {
        return name.contains(Cluster.PREFIX);
    }

    /** As in "session 'warm'". */
    static String shown(String name) {
        return name.substring(name.lastIndexOf('/') + 1).replace(":", " '") + "'";
    }

    /** Its key among its unit's sessions. */
    static String key(String name) {
        return name.substring(name.lastIndexOf('/') + 1).replace(Session.PREFIX, "");
    }

    private AttemptRef ref(String name, AttemptStatus attempt) {
        return new AttemptRef(state.setup.run(), name, attempt.number());
    }
}
