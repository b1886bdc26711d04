package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Approval;
import dev.stoker.definitions.model.StepKind;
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
import java.util.Optional;
import java.util.function.Consumer;

/** Moves steps through the graph: from their needs, through conditions, fan-outs and sub-pipelines, to their ends. */
final class Flow {
    private static final Duration MIN_FINALLY_TIMEOUT = Duration.ofMinutes(10);

    private final RunState state;
    private final Effects effects;
    private final Timers timers;
    private final AttemptSpecs specs;
    private final Attempts attempts;
    private final WaitSteps waits;

    /** The consequences of an event. They are queued so that a long chain of skips needs no deep stack. */
    private final Deque<Runnable> work = new ArrayDeque<>();

    private Tree tree;
    private ResultBudget budget;

    Flow(RunState state, Effects effects, Timers timers, AttemptSpecs specs, SharedTargets sharedTargets) {
        this.state = state;
        this.effects = effects;
        this.timers = timers;
        this.specs = specs;
        this.attempts = new Attempts(state, effects, timers, specs, sharedTargets, this::end);
        this.waits = new WaitSteps(state, effects, timers, specs, this);
        this.tree = new Tree(state);
        this.budget = new ResultBudget(state);
    }

    Tree tree() {
        return tree;
    }

    Attempts attempts() {
        return attempts;
    }

    WaitSteps waits() {
        return waits;
    }

    /** Builds the tree from the records, and resumes whatever they show to be under way. */
    void rebuild() {
        work.clear();
        attempts.clear();
        waits.clear();
        tree = new Tree(state);
        budget = new ResultBudget(state);
        if (!tree.root.record.hasEnded()) {
            startPipeline(tree.root);
        }
    }

    /** Works off the queue of consequences. */
    void drain() {
        while (!work.isEmpty()) {
            work.remove().run();
        }
    }

    private void startPipeline(Scope scope) {
        scope.record.startOrResume(effects.now());
        enterSection(scope);
    }

    /** Starts or resumes the section that the pipeline is in: its main steps, or its {@code finally} steps. */
    private void enterSection(Scope scope) {
        List<StepNode> section = scope.inFinally() ? scope.finallySteps() : scope.mainSteps();
        scope.unsettledSteps = section.size();
        startSectionTimeout(scope);
        for (StepNode node : section) {
            node.unsettledNeeds = scope.graph.needs(node.localName).size();
            if (node.is(Phase.Running)) {
                resume(node);
            }
            if (node.unsettledNeeds == 0) {
                work.add(() -> startOrSkip(node));
            }
        }
        if (section.isEmpty()) {
            work.add(() -> leaveSection(scope));
        }
    }

    /** The main steps have the pipeline's timeout, and {@code finally} has as long again. */
    private void startSectionTimeout(Scope scope) {
        Duration timeout = scope.timeout();
        if (timeout == null) {
            return;
        }
        if (scope.inFinally()) {
            boolean tooShort = timeout.compareTo(MIN_FINALLY_TIMEOUT) < 0;
            timers.startTimeout(scope.name(), tooShort ? MIN_FINALLY_TIMEOUT : timeout);
        } else if (!scope.record.isStopping()) {
            timers.startTimeout(scope.name(), timeout);
        }
    }

    private void resume(StepNode node) {
        if (node.isFanOut()) {
            for (StepNode item : node.items) {
                if (item.is(Phase.Running)) {
                    node.admit(item);
                    resume(item);
                }
            }
            work.add(() -> admitItems(node));
        } else if (node.subPipeline != null) {
            enterSection(node.subPipeline);
        } else if (node.isWait()) {
            waits.resume(node);
        } else if (!node.isApproval()) {
            attempts.resume(node);
        }
    }

    /** Called for a step whose needs have all settled, and for an item that its fan-out has admitted. */
    private void startOrSkip(StepNode node) {
        if (!node.is(Phase.Pending)) {
            settle(node);
            return;
        }
        Outcome mark = node.record.pendingMark();
        if (mark != null) {
            end(node, mark);
            return;
        }
        Variables variables = StepVariables.of(state, node);
        try {
            Optional<Conditions.Skip> skip = Conditions.skip(node, variables);
            if (skip.isPresent()) {
                node.record.setBlockedBy(skip.get().origin());
                end(node, Outcome.skipped(skip.get().reason()));
            } else if (node.isFanOut()) {
                startFanOut(node, Items.of(requireNonNull(node.step.forEach()), variables));
            } else {
                starterOf(node.kind).accept(node);
            }
        } catch (BadValue e) {
            end(node, Outcome.failed(Cause.Expression, e.explained()));
        }
    }

    private Consumer<StepNode> starterOf(StepKind kind) {
        return switch (kind.tag()) {
            case CONTAINER, SPARK_JOB, SESSION_SERVER, CLUSTER_HOLDER -> attempts::enqueue;
            case APPROVAL -> this::startApproval;
            case WAIT -> waits::start;
            case SUB_PIPELINE -> this::startSubPipeline;
        };
    }

    private void startFanOut(StepNode node, List<Object> items) {
        checkStepLimit(items.size());
        ResultBudget.checkFanOut(node, items.size());
        node.record.fanOut().setItems(items);
        node.record.start(effects.now());
        tree.expand(node);
        admitItems(node);
    }

    /** Admits items up to the fan-out's own parallelism, and ends the fan-out after its last item. */
    private void admitItems(StepNode fanOut) {
        int limit = fanOut.itemParallelism();
        while (fanOut.nextItem < fanOut.items.size() && fanOut.openItems < limit) {
            StepNode item = fanOut.items.get(fanOut.nextItem);
            fanOut.nextItem++;
            if (item.is(Phase.Pending)) {
                fanOut.admit(item);
                work.add(() -> startOrSkip(item));
            }
        }
        if (fanOut.openItems == 0 && fanOut.is(Phase.Running)) {
            end(fanOut, GroupOutcomes.ofFanOut(fanOut));
        }
    }

    private void startSubPipeline(StepNode node) {
        Task task = specs.task(node);
        checkStepLimit(SubPipelines.of(state, node).allSteps().size());
        node.record.pipeline().setParams(SubPipelines.params(state, node));
        tree.expand(node);
        node.record.pipeline().setTimeout(task.timeout());
        startPipeline(requireNonNull(node.subPipeline));
    }

    private void checkStepLimit(int additional) {
        if (tree.size() + additional > Limits.RUN_STEPS) {
            throw new BadValue("the run would have more steps and items than the limit of " + Limits.RUN_STEPS);
        }
    }

    private void startApproval(StepNode node) {
        Task task = specs.task(node);
        Approval approval = requireNonNull(task.approval());
        node.record.start(effects.now());
        node.record.setMessage(Approvals.waitingMessage(approval));
        Duration timeout = approval.timeout() != null ? approval.timeout() : task.timeout();
        if (timeout != null) {
            timers.startTimeout(node.name, timeout);
        }
        Decision early = node.record.earlyDecision();
        if (early != null) {
            end(node, Approvals.outcomeOf(early));
        }
    }

    /** Records the outcome of a step or an item, and queues what follows from it. */
    void end(StepNode node, Outcome reported) {
        Outcome outcome = Emits.apply(state, node, budget.admit(Marks.resolve(node, reported)), effects.now());
        waits.ended(node);
        node.record.end(outcome, effects.now());
        node.record.setLastLines(budget.admitLogTail(outcome.lastLines()));
        if (node.failsPipeline() && node.scope.pipeline.failFast() && !node.isFinallyStep()) {
            stopPipeline(node.scope, Outcome.cancelled("'" + node.name + "' failed, and failFast is on"));
        }
        StepNode fanOut = node.fanOut;
        if (fanOut == null) {
            settle(node);
        } else if (node.admitted) {
            fanOut.openItems--;
            work.add(() -> admitItems(fanOut));
        }
    }

    /** Lets the steps that need this one go on, once it and everything upstream of it have ended. */
    private void settle(StepNode node) {
        if (node.settled || node.unsettledNeeds > 0 || !node.record.hasEnded() || node.isItem()) {
            return;
        }
        node.settled = true;
        for (StepNode next : node.dependants()) {
            next.unsettledNeeds--;
            if (next.unsettledNeeds == 0) {
                work.add(() -> startOrSkip(next));
            }
        }
        node.scope.unsettledSteps--;
        if (node.scope.unsettledSteps == 0) {
            work.add(() -> leaveSection(node.scope));
        }
    }

    /** After the main steps comes {@code finally}, and after that the pipeline's end. */
    private void leaveSection(Scope scope) {
        if (scope.inFinally()) {
            endPipeline(scope);
            return;
        }
        if (scope.isRoot() && !state.reruns.isEmpty()) {
            // A rerun has waited for these steps to stop and is applied next, so the run is not over.
            return;
        }
        scope.record.pipeline().setStepsOutcome(GroupOutcomes.ofMainSteps(state, scope));
        timers.cancel(scope.name());
        enterSection(scope);
    }

    private void endPipeline(Scope scope) {
        Outcome outcome = GroupOutcomes.ofPipeline(state, scope);
        if (scope.owner != null) {
            end(scope.owner, outcome);
            return;
        }
        scope.record.end(outcome, effects.now());
        Duration hold = scope.pipeline.holdOnFailure();
        if (hold != null && outcome.phase() == Phase.Failed && !state.cancelRequested) {
            timers.holdRun(hold);
        }
    }

    void timeOut(Scope scope) {
        String subject = scope.isRoot() ? "the run" : "'" + scope.name() + "'";
        if (scope.inFinally()) {
            Outcome reason = Outcome.failed(Cause.Timeout, "the finally steps of " + subject + " passed its timeout");
            scope.finallySteps().forEach(node -> stop(node, reason));
        } else {
            stopPipeline(scope, Outcome.failed(Cause.Timeout, subject + " passed its timeout"));
        }
    }

    /** Stops a pipeline's main steps. Its {@code finally} steps still run. */
    void stopPipeline(Scope scope, Outcome reason) {
        if (!scope.record.isStopping() && !scope.inFinally()) {
            scope.record.setStopReason(reason);
            scope.mainSteps().forEach(node -> stop(node, reason));
        }
    }

    void stop(StepNode node, Outcome reason) {
        if (node.record.hasEnded()) {
            return;
        }
        if (node.is(Phase.Pending)) {
            end(node, Outcome.skipped(String.valueOf(reason.message())));
        } else if (node.isFanOut()) {
            node.record.setStopReason(reason);
            node.items.forEach(item -> stop(item, reason));
        } else if (node.subPipeline != null) {
            stopPipeline(node.subPipeline, reason);
        } else {
            attempts.stop(node, reason);
        }
    }
}
