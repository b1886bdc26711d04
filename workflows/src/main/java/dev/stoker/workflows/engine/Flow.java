package dev.stoker.workflows.engine;

import static dev.stoker.workflows.engine.SubPipelines.bytes;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Approval;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.engine.state.RunState;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Moves steps through the graph: from their needs, through conditions, fan-outs and sub-pipelines, to their ends. */
final class Flow {
    private static final int KEPT_TAILS = 20;
    private static final Duration LEAST_FOR_FINALLY = Duration.ofMinutes(10);

    final Attempts attempts;

    private final RunState state;
    private final Effects effects;
    private final Deadlines alarms;
    /** What follows from an event, queued so that a long chain of skips needs no deep stack. */
    private final Deque<Runnable> work = new ArrayDeque<>();

    private Tree tree;
    private long outputBytes;
    private long tails;

    Flow(RunState state, Effects effects, Deadlines alarms) {
        this.state = state;
        this.effects = effects;
        this.alarms = alarms;
        this.attempts = new Attempts(state, effects, alarms, this::end);
        this.tree = new Tree(state);
    }

    Tree tree() {
        return tree;
    }

    /** Builds the tree from the records and takes up whatever they show to be under way. */
    void rebuild() {
        work.clear();
        attempts.clear();
        tree = new Tree(state);
        outputBytes = state.steps.values().stream()
                .mapToLong(record -> bytes(record.outputs))
                .sum();
        tails = state.steps.values().stream()
                .filter(record -> !record.lastLines.isEmpty())
                .count();
        if (!tree.root.record.phase.ended()) {
            begin(tree.root);
        }
    }

    void drain() {
        while (!work.isEmpty()) {
            work.remove().run();
        }
    }

    private void begin(Scope scope) {
        scope.record.phase = Phase.Running;
        scope.record.startedAt = requireNonNullElse(scope.record.startedAt, effects.now());
        enter(scope);
    }

    /** The steps have the pipeline's timeout, and {@code finally} has as long again. */
    private void setDeadline(Scope scope) {
        Duration timeout = scope.record.timeout != null ? scope.record.timeout : scope.pipeline.timeout();
        if (timeout != null && scope.record.due == null && (scope.inFinally() || scope.record.stop == null)) {
            alarms.set(
                    scope.name(),
                    effects.now()
                            .plus(
                                    scope.inFinally() && timeout.compareTo(LEAST_FOR_FINALLY) < 0
                                            ? LEAST_FOR_FINALLY
                                            : timeout));
        }
    }

    /** Walks the section that the scope is in, from its first steps. */
    private void enter(Scope scope) {
        List<StepNode> section = scope.section(scope.inFinally());
        scope.unsettled = section.size();
        setDeadline(scope);
        for (StepNode node : section) {
            node.unmet = scope.graph.needs(node.local).size();
            if (node.is(Phase.Running)) {
                resume(node);
            }
            if (node.unmet == 0) {
                work.add(() -> consider(node));
            }
        }
        if (section.isEmpty()) {
            work.add(() -> leave(scope));
        }
    }

    private void resume(StepNode node) {
        if (node.isFanOut()) {
            for (StepNode item : node.items) {
                if (item.is(Phase.Running)) {
                    node.openItems++;
                    item.admittedToFanOut = true;
                    resume(item);
                }
            }
            work.add(() -> feed(node));
        } else if (node.inner != null) {
            enter(node.inner);
        } else if (!node.isApproval()) {
            attempts.resume(node);
        }
    }

    /** For a step whose needs have all settled, or an item whose turn has come. */
    private void consider(StepNode node) {
        if (!node.is(Phase.Pending)) {
            settle(node);
            return;
        }
        Variables variables = StepVariables.of(state, node);
        try {
            Optional<Conditions.Skip> skip = Conditions.skip(node, variables);
            if (skip.isPresent()) {
                node.record.blockedBy = skip.get().origin();
                end(node, Outcome.skipped(skip.get().reason()));
            } else if (node.isFanOut()) {
                fanOut(node, Items.of(requireNonNull(node.step.forEach()), variables));
            } else if (node.isPipeline()) {
                subPipeline(node);
            } else if (node.isApproval()) {
                approval(node, attempts.task(node));
            } else {
                attempts.enqueue(node);
            }
        } catch (BadValue e) {
            end(node, Outcome.failed(Cause.Expression, e.explained()));
        }
    }

    private void fanOut(StepNode node, List<Object> items) {
        checkRoom(items.size());
        node.record.items = items;
        node.record.phase = Phase.Running;
        node.record.startedAt = effects.now();
        tree.grow(node);
        feed(node);
    }

    /** Lets items in up to the fan-out's own limit, and ends it after the last. */
    private void feed(StepNode node) {
        Integer limit = Optional.ofNullable(requireNonNull(node.step.forEach()).parallelism())
                .orElse(node.step.parallelism());
        while (node.admitted < node.items.size() && (limit == null || node.openItems < limit)) {
            StepNode item = node.items.get(node.admitted++);
            if (item.is(Phase.Pending)) {
                node.openItems++;
                item.admittedToFanOut = true;
                work.add(() -> consider(item));
            }
        }
        if (node.openItems == 0 && node.is(Phase.Running)) {
            List<StepNode> failed =
                    node.items.stream().filter(item -> item.is(Phase.Failed)).toList();
            Outcome stop = node.items.stream().allMatch(item -> item.is(Phase.Succeeded)) ? null : node.record.stop;
            end(
                    node,
                    failed.isEmpty()
                            ? requireNonNullElse(stop, Scope.unlessCancelled(node.items))
                            : Scope.failureOf(failed));
        }
    }

    private void subPipeline(StepNode node) {
        Task task = attempts.task(node);
        checkRoom(SubPipelines.of(state, node).allSteps().size());
        node.record.params = SubPipelines.params(state, node);
        tree.grow(node);
        node.record.timeout = task.timeout();
        begin(requireNonNull(node.inner));
    }

    private void checkRoom(int more) {
        if (tree.size() + more > Limits.RUN_STEPS) {
            throw new BadValue("the run would have more steps and items than the limit of " + Limits.RUN_STEPS);
        }
    }

    private void approval(StepNode node, Task task) {
        Approval approval = requireNonNull(task.approval());
        Duration timeout = approval.timeout() != null ? approval.timeout() : task.timeout();
        node.record.phase = Phase.Running;
        node.record.startedAt = effects.now();
        node.record.message =
                "waiting for approval" + (approval.message() == null ? "" : ": " + Texts.cut(approval.message(), 500));
        alarms.set(node.name, timeout == null ? null : effects.now().plus(timeout));
        if (node.record.decision != null) {
            decide(node, node.record.decision);
        }
    }

    void decide(StepNode node, Decision decision) {
        String by = Texts.cut(requireNonNullElse(decision.by(), ""), 200);
        String comment = Texts.cut(requireNonNullElse(decision.comment(), ""), 1_000);

        end(
                node,
                decision.reject()
                        ? Outcome.failed(
                                Cause.Rejected,
                                "rejected" + (by.isEmpty() ? "" : " by " + by)
                                        + (comment.isEmpty() ? "" : ": " + comment))
                        : Outcome.succeeded(new TreeMap<>(Map.of("by", by, "comment", comment))));
    }

    void end(StepNode node, Outcome given) {
        Outcome outcome = given;
        if (outputBytes + bytes(given.outputs()) > Limits.RUN_OUTPUT_BYTES) {
            outcome = Outcome.failed(
                    Cause.BadOutput,
                    "with its outputs, the run's pass the size limit of " + (Limits.RUN_OUTPUT_BYTES >> 20)
                            + " MiB; keep data in the workspace");
        }
        outputBytes += bytes(outcome.outputs());
        node.record.end(outcome, effects.now());
        node.record.lastLines = outcome.lastLines().isEmpty() || ++tails > KEPT_TAILS ? List.of() : outcome.lastLines();
        if (node.failedHard() && node.scope.pipeline.failFast() && !node.isFinal()) {
            halt(node.scope, Outcome.cancelled("'" + node.name + "' failed, and failFast is on"));
        }
        StepNode fanOut = node.fanOut;
        if (fanOut == null) {
            settle(node);
        } else if (node.admittedToFanOut) {
            fanOut.openItems--;
            work.add(() -> feed(fanOut));
        }
    }

    private void settle(StepNode node) {
        if (node.settled || node.unmet > 0 || !node.record.phase.ended() || node.fanOut != null) {
            return;
        }
        node.settled = true;
        for (String name : node.scope.graph.dependants(node.local)) {
            StepNode next = node.scope.node(name);
            if (--next.unmet == 0) {
                work.add(() -> consider(next));
            }
        }
        if (--node.scope.unsettled == 0) {
            work.add(() -> leave(node.scope));
        }
    }

    /** After the steps comes {@code finally}, and after that the pipeline's end. */
    private void leave(Scope scope) {
        Outcome result = scope.record.result;
        if (result == null) {
            // A rerun that waited for these steps to stop rebuilds the tree next, so the run is not over.
            if (scope.owner != null || state.reruns.isEmpty()) {
                scope.record.result = resultOfSteps(scope);
                alarms.set(scope.name(), null);
                enter(scope);
            }
            return;
        }
        Outcome outcome = result.phase() == Phase.Succeeded ? Scope.outcomeOf(scope.section(true)) : result;
        outcome = outcome.phase() == Phase.Succeeded ? SubPipelines.outputs(state, scope) : outcome;
        if (scope.owner != null) {
            end(scope.owner, outcome);
            return;
        }
        scope.record.end(outcome, effects.now());
        Duration hold = scope.pipeline.holdOnFailure();
        if (hold != null && outcome.phase() == Phase.Failed && !state.cancelRequested) {
            alarms.set("", effects.now().plus(hold));
        }
    }

    private Outcome resultOfSteps(Scope scope) {
        Outcome stop = scope.record.stop;
        Outcome own = Scope.outcomeOf(scope.section(false));
        if (scope.owner == null && state.cancelRequested) {
            return Engine.CANCELLED;
        }
        return stop != null && (stop.phase() == Phase.Failed || own.phase() == Phase.Succeeded) ? stop : own;
    }

    void timeOut(Scope scope) {
        String whose = scope.owner == null ? "the run" : "'" + scope.name() + "'";
        if (scope.inFinally()) {
            scope.section(true)
                    .forEach(node -> stop(
                            node,
                            Outcome.failed(Cause.Timeout, "the finally steps of " + whose + " passed its timeout")));
        } else {
            halt(scope, Outcome.failed(Cause.Timeout, whose + " passed its timeout"));
        }
    }

    /** Stops a pipeline's steps. Its {@code finally} steps still run. */
    void halt(Scope scope, Outcome why) {
        if (scope.record.stop == null && !scope.inFinally()) {
            scope.record.stop = why;
            scope.section(false).forEach(node -> stop(node, why));
        }
    }

    void stop(StepNode node, Outcome why) {
        if (node.record.phase.ended()) {
            return;
        } else if (node.is(Phase.Pending)) {
            end(node, Outcome.skipped(String.valueOf(why.message())));
        } else if (node.isFanOut()) {
            node.record.stop = why;
            node.items.forEach(item -> stop(item, why));
        } else if (node.inner != null) {
            halt(node.inner, why);
        } else {
            attempts.stop(node, why);
        }
    }
}
