package dev.stoker.workflows.engine;

import static java.util.stream.Collectors.toSet;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryCounts;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Removal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Hands the results of a closed run to the execution that reruns it. */
public final class Resumption {
    private static final Outcome CLOSED = Outcome.cancelled("the run was terminated");

    private Resumption() {}

    /**
     * Takes over {@code last}'s records. What a terminated run left under way is removed before its step runs again.
     *
     * @param contents the shipped files of {@code setup}, by path
     * @param hasWorkspace whether the runner still has the run's workspace
     * @throws BadValue if the reruns must be refused
     */
    public static RunState of(
            RunState last,
            Setup setup,
            List<Rerun> reruns,
            Map<String, byte[]> contents,
            boolean hasWorkspace,
            Instant now) {
        Setup old = last.setup;
        boolean replaced = !setup.source().equals(old.source());
        String name = setup.definition().pipeline().name();
        if (replaced
                && !name.equals(old.run().pipeline())
                && !name.equals(old.definition().pipeline().name())) {
            throw new BadValue("the definition is of the pipeline " + Texts.quote(name) + ", and the run is of "
                    + Texts.quote(old.run().pipeline()) + "; a rerun stays with its pipeline, so start a new run");
        }
        Tree before = new Tree(last);
        RunState state = takeOver(before, setup, now);
        if (replaced
                || !Objects.equals(setup.profile(), old.profile())
                || !Corrections.same(setup.params(), old.params())) {
            Corrections.apply(before, state);
        }
        Tree tree = new Tree(state);
        reruns.forEach(rerun -> checkStep(tree, rerun));
        if (setup.definition().workspace().isPresent()) {
            refill(state, reruns, contents, old.definition().workspace().isPresent(), hasWorkspace);
        }
        // What a later one would do depends on how the first goes.
        reruns.stream().findFirst().flatMap(first -> futility(tree, first)).ifPresent(why -> {
            throw new BadValue(why);
        });
        List<RerunPlan> plans =
                reruns.stream().map(rerun -> RerunPlan.of(tree, rerun)).toList();
        warnOfEdits(before, tree, plans);
        if (plans.stream().allMatch(RerunPlan::isEmpty)) {
            standStill(tree);
        }
        return state;
    }

    /** Why a rerun of this step would run nothing, if that is certain. */
    public static Optional<String> futility(RunState state, Rerun rerun) {
        return futility(new Tree(state), rerun);
    }

    private static Optional<String> futility(Tree tree, Rerun rerun) {
        return Optional.ofNullable(rerun.step())
                .map(tree::find)
                .flatMap(step -> RerunPlan.from(tree, step)
                        .futility(step)
                        .map(why -> "a rerun of '" + step.name + "' would only skip it: " + why));
    }

    private static void checkStep(Tree tree, Rerun rerun) {
        if (rerun.step() != null && tree.find(rerun.step()) == null) {
            throw new BadValue("the run has no step " + Texts.quote(rerun.step()) + "; "
                    + Texts.suggest(rerun.step(), Statuses.names(tree.state)));
        }
    }

    private static void refill(
            RunState state, List<Rerun> reruns, Map<String, byte[]> contents, boolean hadOne, boolean hasIt) {
        boolean empty = !hadOne || !hasIt;
        if (empty) {
            LostFiles.mark(state);
        }
        List<String> writers = LostFiles.refill(state, reruns, contents);
        String why = hadOne ? "the earlier run's workspace is gone" : "the earlier run had no workspace";
        if (!writers.isEmpty()) {
            state.warn(why + ", so these steps run again to fill it, with what follows them: " + listed(writers));
        } else if (empty) {
            state.warn(why + ", so this rerun starts with an empty one;"
                    + " if it needs the files of a step that does not name the workspace, rerun from that step");
        }
    }

    private static void warnOfEdits(Tree before, Tree tree, List<RerunPlan> plans) {
        Set<StepNode> toRun = plans.stream().flatMap(RerunPlan::toRun).collect(toSet());
        List<String> kept = Corrections.edited(before, tree).stream()
                .filter(node -> !toRun.contains(node))
                .map(StepNode::family)
                .distinct()
                .toList();
        if (!kept.isEmpty()) {
            tree.state.warn("these steps have changed or have other parameters, and keep their earlier results"
                    + " unless a rerun names them with --step: "
                    + listed(kept));
        }
    }

    /** With nothing to run, there is no news for the webhooks; but a correction may have changed the run's outputs. */
    private static void standStill(Tree tree) {
        tree.state.notified.addAll(List.of(Notify.SUCCESS, Notify.FAILURE));
        if (tree.root.record.phase == Phase.Succeeded) {
            Outcome outcome = SubPipelines.outputs(tree.state, tree.root);
            if (outcome.phase() != Phase.Succeeded) {
                throw new BadValue(String.valueOf(outcome.message()));
            }
            tree.root.record.outputs = outcome.outputs();
        }
    }

    private static String listed(List<String> names) {
        return Texts.cut(String.join(", ", names), 300);
    }

    private static RunState takeOver(Tree tree, Setup setup, Instant now) {
        RunState last = tree.state;
        RunState state = new RunState(setup);
        state.steps.putAll(last.steps);
        state.removals.putAll(last.removals);
        state.sessions.putAll(last.sessions);
        state.appliedRequests.addAll(last.appliedRequests);
        Duration deadline = setup.definition().pipeline().deadline();
        Instant started = last.record("").startedAt;
        if (deadline != null && started != null && started.plus(deadline).isBefore(now)) {
            // Whoever reruns it now knows that it is late.
            state.notified.add(Notify.DEADLINE);
        }
        Map<String, StepRecord> records = new TreeMap<>(state.steps);
        records.putAll(state.sessions);
        records.forEach((name, record) -> {
            AttemptStatus open = record.openAttempt();
            StepNode node = tree.find(name);
            if (open != null && (node != null || state.sessions.containsKey(name))) {
                record.replaceLastAttempt(open.ended(CLOSED, now));
                Integer size = record.pool == null || node == null
                        ? null
                        : node.scope.pipeline.pools().get(record.pool);
                state.removals.put(
                        name,
                        new Removal(
                                new AttemptRef(setup.run(), name, open.number()),
                                null,
                                record.pool,
                                size,
                                null,
                                null,
                                record.placement));
            }
            if (record.phase == Phase.Running) {
                record.phase = Phase.Cancelled;
                record.message = CLOSED.message();
            }
            record.unsent = false;
            record.placement = null;
            record.decision = null;
            record.due = null;
            record.stop = null;
        });
        // A corrected definition may ask for less memory, or more.
        if (!setup.source().equals(last.setup.source())) {
            records.values().forEach(record -> record.spent = RetryCounts.NOTHING);
        }
        return state;
    }
}
