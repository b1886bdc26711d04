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
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Hands the results of a closed run to the execution that reruns it. */
public final class Resumption {
    private static final String TERMINATED = "the run was terminated";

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
        checkSamePipeline(old, setup);
        Tree before = new Tree(last);
        RunState state = takeOver(before, setup, now);
        if (isCorrected(old, setup)) {
            Corrections.apply(before, state);
        }
        Tree tree = new Tree(state);
        reruns.forEach(rerun -> checkStep(tree, rerun));
        if (setup.definition().workspace().isPresent()) {
            boolean hadWorkspace = old.definition().workspace().isPresent();
            refillWorkspace(state, reruns, contents, hadWorkspace, hasWorkspace);
        }
        // Only the first rerun is checked, since what a later one would do depends on how the first goes.
        Optional<String> futility = reruns.stream().findFirst().flatMap(first -> RequestChecks.futility(tree, first));
        if (futility.isPresent()) {
            throw new BadValue(futility.get());
        }
        List<RerunPlan> plans =
                reruns.stream().map(rerun -> RerunPlan.of(tree, rerun)).toList();
        warnOfEdits(before, tree, plans);
        if (plans.stream().allMatch(RerunPlan::isEmpty)) {
            keepOutcome(tree);
        }
        return state;
    }

    private static boolean hasNewDefinition(Setup old, Setup setup) {
        return !setup.source().equals(old.source());
    }

    private static boolean isCorrected(Setup old, Setup setup) {
        return hasNewDefinition(old, setup)
                || !Objects.equals(setup.profile(), old.profile())
                || !Corrections.same(setup.params(), old.params());
    }

    private static void checkSamePipeline(Setup old, Setup setup) {
        String name = setup.definition().pipeline().name();
        if (hasNewDefinition(old, setup)
                && !name.equals(old.run().pipeline())
                && !name.equals(old.definition().pipeline().name())) {
            throw new BadValue("the definition is of the pipeline " + Texts.quote(name) + ", and the run is of "
                    + Texts.quote(old.run().pipeline()) + "; a rerun stays with its pipeline, so start a new run");
        }
    }

    private static void checkStep(Tree tree, Rerun rerun) {
        if (rerun.step() != null && tree.find(rerun.step()) == null) {
            throw new BadValue(RequestChecks.noSuchStep(rerun.step(), Statuses.names(tree.state)));
        }
    }

    private static void refillWorkspace(
            RunState state,
            List<Rerun> reruns,
            Map<String, byte[]> contents,
            boolean hadWorkspace,
            boolean hasWorkspace) {
        boolean empty = !hadWorkspace || !hasWorkspace;
        if (empty) {
            LostFiles.mark(state);
        }
        List<String> writers = LostFiles.refill(state, reruns, contents);
        String why = hadWorkspace ? "the earlier run's workspace is gone" : "the earlier run had no workspace";
        if (!writers.isEmpty()) {
            state.warn(why + ", so these steps run again to fill it, with what follows them: " + joinNames(writers));
        } else if (empty && reruns.stream().noneMatch(Rerun::all)) {
            state.warn(why + ", so this rerun starts with an empty one;"
                    + " if it needs the files of a step that does not name the workspace, rerun from that step");
        }
    }

    private static void warnOfEdits(Tree before, Tree tree, List<RerunPlan> plans) {
        Set<StepNode> toRun = plans.stream().flatMap(RerunPlan::toRun).collect(toSet());
        List<String> kept = Corrections.edited(before, tree).stream()
                .filter(node -> !toRun.contains(node))
                .map(StepNode::nameWithoutIndexes)
                .distinct()
                .toList();
        if (!kept.isEmpty()) {
            tree.state.warn("these steps have changed or have other parameters, and keep their earlier results"
                    + " unless a rerun names them with --step: "
                    + joinNames(kept));
        }
    }

    /** With nothing to run, there is no news for the webhooks; but a correction may have changed the run's outputs. */
    private static void keepOutcome(Tree tree) {
        tree.state.markOutcomeNotified();
        if (tree.root.record.phase() == Phase.Succeeded) {
            Outcome outcome = SubPipelines.outputs(tree.state, tree.root);
            if (outcome.phase() != Phase.Succeeded) {
                throw new BadValue(String.valueOf(outcome.message()));
            }
            tree.root.record.setOutputs(outcome.outputs());
        }
    }

    private static String joinNames(List<String> names) {
        return Texts.cut(String.join(", ", names), 300);
    }

    private static RunState takeOver(Tree tree, Setup setup, Instant now) {
        RunState last = tree.state;
        RunState state = new RunState(setup);
        state.steps.putAll(last.steps);
        state.removals.putAll(last.removals);
        state.sessions.putAll(last.sessions);
        state.appliedRequests.addAll(last.appliedRequests);
        state.outbox.addAll(last.outbox);
        state.announced = last.announced == null ? null : last.announced.afterClose();
        Duration deadline = setup.definition().pipeline().deadline();
        Instant started = last.root().startedAt();
        if (deadline != null && started != null && started.plus(deadline).isBefore(now)) {
            // Whoever reruns it now knows that it is late, so the webhooks need not hear of that.
            state.notified.add(Notify.DEADLINE);
        }
        Map<String, StepRecord> records = new TreeMap<>(state.steps);
        records.putAll(state.sessions);
        records.forEach((name, record) -> {
            StepNode node = tree.find(name);
            if (record.attempts().hasOpen() && (node != null || state.sessions.containsKey(name))) {
                state.removals.put(name, removal(setup.run(), name, record, node));
                record.attempts().endOpen(Outcome.cancelled(TERMINATED), now);
            }
            record.abandon(TERMINATED);
            if (hasNewDefinition(last.setup, setup)) {
                // Raised memory is forgotten too, since a corrected definition may ask for less, or for more.
                record.attempts().setRetryCounts(RetryCounts.NONE);
            }
        });
        return state;
    }

    /** {@code node} is null for a session or a cluster. */
    private static Removal removal(RunRef run, String name, StepRecord record, @Nullable StepNode node) {
        if (node != null) {
            return AttemptSpecs.removal(run, node);
        }
        return Removal.of(new AttemptRef(run, name, record.attempts().currentNumber()))
                .on(record.attempts().placement());
    }
}
