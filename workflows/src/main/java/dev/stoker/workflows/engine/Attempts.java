package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryRules;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Removal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts, stops and retries the attempts of steps that run something, within the limits on parallelism. */
final class Attempts {
    /** Temporal allows a workflow 2,000 pending activities, and clean-up needs its share. */
    private static final int MOST_RUNNING = 1_000;

    /** All that starts together goes to Temporal in one message, of at most 4 MB. */
    private static final int BATCH_BYTES = 1 << 20;

    private final RunState state;
    private final Effects effects;
    private final Deadlines alarms;
    private final AttemptSpecs specs;
    private final Sessions sessions;
    private final BiConsumer<StepNode, Outcome> stepEnded;
    /** The steps whose open attempt this execution has ordered run or stopped. */
    private final Set<String> ordered = new HashSet<>();

    private final Set<Scope> withReady = new LinkedHashSet<>();
    private final Deque<StepNode> toAdopt = new ArrayDeque<>();
    /** Steps whose last attempt is still being removed. */
    private final Map<String, StepNode> parked = new HashMap<>();

    /** Steps whose open attempt waits for its session to start. */
    private final Set<StepNode> sessionless = new LinkedHashSet<>();

    private int batchBytes;

    Attempts(RunState state, Effects effects, Deadlines alarms, BiConsumer<StepNode, Outcome> stepEnded) {
        this.state = state;
        this.effects = effects;
        this.alarms = alarms;
        this.specs = new AttemptSpecs(state);
        this.sessions = new Sessions(state, effects, specs);
        this.stepEnded = stepEnded;
    }

    /** Forgets the nodes of a tree that is being replaced. */
    void clear() {
        withReady.clear();
        toAdopt.clear();
        parked.clear();
        sessionless.clear();
    }

    void newBatch() {
        batchBytes = 0;
    }

    /** Whether there may be more to start than this batch had room for. */
    boolean batchIsFull() {
        return batchBytes >= BATCH_BYTES;
    }

    void enqueue(StepNode node) {
        if (state.removals.containsKey(node.name)) {
            parked.put(node.name, node);
        } else {
            node.scope.ready.add(node);
            withReady.add(node.scope);
        }
    }

    /** Takes up a step that had begun before this tree was built. */
    void resume(StepNode node) {
        if (node.record.openAttempt() != null) {
            node.scope.count(1);
            toAdopt.add(node);
        } else if (node.record.due == null) {
            enqueue(node);
        }
    }

    /** Starts one attempt, if one may start. */
    boolean startNext(Scope root) {
        if (batchIsFull()) {
            return false;
        } else if (!toAdopt.isEmpty()) {
            adopt(toAdopt.remove());
            return true;
        } else if (state.paused || !root.hasRoom() || ordered.size() + sessionless.size() >= MOST_RUNNING) {
            return false;
        }
        // A pipeline whose session is up goes first, or a fan-out of them would keep all their sessions at once.
        Scope scope = Stream.concat(
                        state.sessions.isEmpty()
                                ? Stream.empty()
                                : withReady.stream().filter(sessions::isOpenIn),
                        withReady.stream())
                .filter(Scope::hasRoom)
                .findFirst()
                .orElse(null);
        if (scope == null) {
            return false;
        }
        StepNode node = scope.ready.remove();
        if (scope.ready.isEmpty()) {
            withReady.remove(scope);
        }
        if (!node.record.phase.ended()) {
            start(node);
        }
        return true;
    }

    /** Hands an open attempt to a runner: one that an earlier execution began, or one that waited for its session. */
    private void adopt(StepNode node) {
        StepRecord record = node.record;
        AttemptStatus open = record.openAttempt();
        if (open == null || ordered.contains(node.name)) {
            return;
        } else if (record.stop != null) {
            ordered.add(node.name);
            effects.stop(removal(node, open.number(), null));
            return;
        }
        String needed = sessions.neededBy(node);
        try {
            AttemptSpec.InSession session =
                    needed == null ? null : sessions.require(node).orElse(null);
            if (session == null && needed != null) {
                sessionless.add(node);
                return;
            }
            AttemptSpec spec = spec(node, session);
            record.placement = spec.placement();
            if (record.unsent) {
                record.unsent = false;
                record.replaceLastAttempt(open.with(Phase.Running, null));
            }
            order(node, spec);
        } catch (BadValue e) {
            record.stop = Outcome.failed(
                    Cause.Expression, (needed == null ? "" : "its " + Sessions.shown(needed) + ": ") + e.explained());
            toAdopt.add(node);
        }
    }

    private void start(StepNode node) {
        StepRecord record = node.record;
        AttemptSpec spec;
        try {
            spec = spec(node, null);
        } catch (BadValue e) {
            stepEnded.accept(node, Outcome.failed(Cause.Expression, e.explained()));
            return;
        }
        String session = sessions.neededBy(node);
        record.begin(spec.ref(), session != null && Sessions.isCluster(session), effects.now());
        record.pool = spec.task().pool();
        node.scope.count(1);

        record.unsent = session != null;
        if (session == null) {
            order(node, spec);
        } else {
            record.replaceLastAttempt(requireNonNull(record.openAttempt())
                    .with(Phase.Pending, "waiting for the " + Sessions.shown(session)));
            toAdopt.add(node);
        }
    }

    private void order(StepNode node, AttemptSpec spec) {
        ordered.add(node.name);
        int following = toAdopt.size() + (state.paused ? 0 : Math.min(node.scope.ready.size(), node.scope.room()));
        effects.run(spec, Math.min(following, MOST_RUNNING - ordered.size()));
    }

    private AttemptSpec spec(StepNode node, AttemptSpec.@Nullable InSession session) {
        AttemptSpec spec = specs.ofStep(node, session);
        // Counted from the task alone, so that a field added to the spec does not move the batches of a replay.
        int bytes = Texts.bytes(Template.fill(node.step.task(), StepVariables.of(state, node), false)
                .toString());
        if (bytes > Limits.STEP_BYTES) {
            throw new BadValue(
                    "the step is larger than the limit of " + (Limits.STEP_BYTES >> 10) + " KiB",
                    "pass data through the workspace");
        }
        batchBytes += bytes + 2_000;
        return spec;
    }

    Task task(StepNode node) {
        return specs.task(node);
    }

    Sessions sessions() {
        return sessions;
    }

    /** Has the attempts that wait for a session look again. */
    void sessionChanged() {
        toAdopt.addAll(sessionless);
        sessionless.clear();
    }

    /** Ends an attempt whose session has ended. The step's own allowances decide what follows. */
    void lose(StepNode node, Outcome why) {
        if (node.record.openAttempt() != null && node.record.stop == null) {
            interrupt(node, why);
        }
    }

    /** Ends the step as {@code why} says, once any attempt of it has stopped. */
    void stop(StepNode node, Outcome why) {
        if (node.record.openAttempt() == null) {
            stepEnded.accept(node, why);
        } else {
            node.record.lastTry = true;
            interrupt(node, why);
        }
    }

    private void interrupt(StepNode node, Outcome why) {
        boolean stopping = node.record.stop != null;
        node.record.stop = why;
        alarms.set(node.name, null);
        if (sessionless.remove(node)) {
            toAdopt.add(node);
        } else if (!stopping && ordered.contains(node.name)) {
            effects.stop(removal(node, requireNonNull(node.record.openAttempt()).number(), null));
        }
    }

    void progress(StepNode node, Progress progress) {
        StepRecord record = node.record;
        AttemptStatus open = record.openAttempt();
        if (open == null || open.number() != progress.number() || record.stop != null) {
            return;
        }
        boolean queued = !progress.started() && progress.waiting() != null;
        record.replaceLastAttempt(open.with(queued ? Phase.Pending : Phase.Running, progress.waiting()));
        Duration timeout = task(node).timeout();
        if (progress.started() && timeout != null && record.due == null) {
            alarms.set(node.name, effects.now().plus(timeout));
        }
    }

    /** The open attempt's timeout, or the time of the next attempt. */
    void alarm(StepNode node) {
        if (node.record.openAttempt() == null) {
            enqueue(node);
        } else {
            String timeout = Durations.format(requireNonNull(task(node).timeout()));
            interrupt(node, Outcome.failed(Cause.Timeout, "it ran past its timeout of " + timeout));
        }
    }

    void ended(StepNode node, Outcome seen) {
        StepRecord record = node.record;
        AttemptStatus attempt = requireNonNull(record.openAttempt());
        Outcome stop = record.stop;
        Outcome outcome = stop == null || seen.phase() == Phase.Succeeded
                ? checked(node, seen)
                : stop.withExitCode(seen.exitCode())
                        .withLastLines(stop.lastLines().isEmpty() ? seen.lastLines() : stop.lastLines());
        ordered.remove(node.name);
        node.scope.count(-1);
        record.stop = null;
        record.unsent = false;
        alarms.set(node.name, null);
        record.replaceLastAttempt(outcome.cached() ? null : attempt.ended(outcome, effects.now()));
        double chance =
                Integer.parseInt(Texts.hash(state.setup.run().key() + node.name + attempt.number(), 4), 16) / 65536.0;
        Optional<RetryRules.Again> again = outcome.phase() == Phase.Failed && !record.lastTry
                ? retry(node, attempt, outcome, chance)
                : Optional.empty();
        Duration keep = state.setup.definition().pipeline().keepFailedPods();
        if (!outcome.cached()) {
            boolean kept = keep != null && outcome.phase() == Phase.Failed && again.isEmpty();
            Removal removal = removal(
                            node, attempt.number(), kept ? effects.now().plus(keep) : null)
                    .after(record.lastAttempt(), state.setup.trace());
            state.removals.put(node.name, removal);
            effects.remove(removal);
        }
        record.placement = null;
        if (again.isEmpty()) {
            stepEnded.accept(node, outcome);
            return;
        }
        Duration delay = again.get().delay();
        record.spent = again.get().spent();
        record.message = again.get().note() + (delay.isZero() ? "" : " in " + Durations.format(delay)) + ", after "
                + outcome.cause();
        if (delay.isZero()) {
            enqueue(node);
        } else {
            alarms.set(node.name, effects.now().plus(delay));
        }
    }

    private Optional<RetryRules.Again> retry(StepNode node, AttemptStatus attempt, Outcome outcome, double chance) {
        Task task = task(node);
        Duration ran = Duration.between(attempt.startedAt(), effects.now());
        return RetryRules.decide(task, RetryRules.afterRunning(task, node.record.spent, ran), outcome, chance);
    }

    void removed(String step) {
        state.removals.remove(step);
        if (sessions.has(step)) {
            sessionChanged();
        }
        StepNode waiting = parked.remove(step);
        if (waiting != null) {
            enqueue(waiting);
        }
    }

    private static Outcome checked(StepNode node, Outcome outcome) {
        List<String> missing = node.step.outputs().stream()
                .filter(name -> !outcome.outputs().containsKey(name))
                .toList();
        return outcome.phase() != Phase.Succeeded || missing.isEmpty()
                ? outcome
                : Outcome.failed(Cause.BadOutput, "it did not give the declared output '" + missing.get(0) + "'")
                        .withExitCode(0);
    }

    private Removal removal(StepNode node, int number, @Nullable Instant keepUntil) {
        String pool = node.record.pool;
        return new Removal(
                new AttemptRef(state.setup.run(), node.name, number),
                keepUntil,
                pool,
                pool == null ? null : node.scope.pipeline.pools().get(pool),
                null,
                null,
                node.record.placement);
    }
}
