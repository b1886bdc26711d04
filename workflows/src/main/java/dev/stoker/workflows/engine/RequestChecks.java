package dev.stoker.workflows.engine;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.RequestRefused.Reason;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.engine.state.RunState;
import java.util.List;
import java.util.Optional;

/**
 * Decides whether a run can take an approval or a rerun, and throws {@link RequestRefused} if not. The workflow's update
 * validators call this, and so does a client that has replayed the run because no worker is up.
 */
public final class RequestChecks {
    private RequestChecks() {}

    /** Returns the step that the decision answers: the one that it names, or else the only one that waits. */
    public static String approval(RunStatus run, Decision decision) {
        List<String> waiting = run.steps().stream()
                .filter(StepStatus::awaitsApproval)
                .map(StepStatus::name)
                .toList();
        String named = decision.step();
        if (named == null && waiting.size() == 1) {
            return waiting.get(0);
        }
        if (named != null && waiting.contains(named)) {
            return named;
        }
        String message = waiting.isEmpty()
                ? "no step of " + run.id() + " waits for approval"
                : "name a step that waits for approval: " + String.join(", ", waiting);
        if (named == null) {
            throw new RequestRefused(waiting.isEmpty() ? Reason.CONFLICT : Reason.INVALID, message);
        }
        throw new RequestRefused(stepOrItems(run, named).isEmpty() ? Reason.NOT_FOUND : Reason.CONFLICT, message);
    }

    /** Makes the checks that need only a status. A status with no steps cannot show that none has failed. */
    public static void rerun(RunStatus run, Rerun rerun) {
        String step = rerun.step();
        if (step == null) {
            boolean anyFailed = run.steps().stream()
                    .anyMatch(each -> each.phase() == Phase.Failed || each.phase() == Phase.Cancelled);
            if (!rerun.all() && !anyFailed && !run.steps().isEmpty()) {
                throw new RequestRefused(
                        Reason.CONFLICT, "no step of " + run.id() + " has failed; name one to run again with --step");
            }
            return;
        }
        List<StepStatus> named = stepOrItems(run, step);
        if (named.isEmpty()) {
            throw new RequestRefused(
                    Reason.NOT_FOUND,
                    noSuchStep(step, run.steps().stream().map(StepStatus::name).toList()));
        }
        if (rerun.mark() != null) {
            checkHasNoChildren(run, step);
        } else if (named.stream().anyMatch(each -> !each.phase().ended())) {
            throw new RequestRefused(Reason.CONFLICT, "step '" + step + "' has not ended");
        }
    }

    private static void checkHasNoChildren(RunStatus run, String step) {
        for (StepStatus each : run.steps()) {
            if (each.name().startsWith(step + "[") || each.name().startsWith(step + "/")) {
                throw new RequestRefused(Reason.CONFLICT, Marks.hasChildren(step, each.name()));
            }
        }
    }

    /** Makes every check for a rerun of an open run. */
    public static void rerun(RunState state, Rerun rerun) {
        rerun(new Tree(state), rerun);
    }

    static void rerun(Tree tree, Rerun rerun) {
        RunStatus run = Statuses.of(tree);
        rerun(run, rerun);
        StepNode marked = rerun.mark() == null ? null : tree.find(rerun.mark().step());
        if (tree.state.cancelRequested && (marked == null || !Marks.isOpen(marked))) {
            throw new RequestRefused(
                    Reason.CONFLICT,
                    run.id() + " is being cancelled; " + (marked == null ? "rerun it" : "mark that step")
                            + " once it has ended");
        }
        Optional<String> futile = futility(tree, rerun);
        if (futile.isPresent()) {
            throw new RequestRefused(Reason.CONFLICT, futile.get());
        }
    }

    /** Says why a rerun of one step would run nothing, if that is certain, or why the step cannot be marked. */
    static Optional<String> futility(Tree tree, Rerun rerun) {
        StepNode step = rerun.step() == null ? null : tree.find(rerun.step());
        if (step == null) {
            return Optional.empty();
        }
        if (rerun.mark() != null) {
            return Marks.refusal(step, rerun.mark());
        }
        return RerunPlan.from(tree, step)
                .futility(step)
                .map(why -> "a rerun of '" + step.name + "' would only skip it: " + why);
    }

    static String noSuchStep(String step, List<String> known) {
        return "the run has no step " + Texts.quote(step) + "; " + Texts.suggest(step, known);
    }

    /** A status lists the items of a fan-out in place of the fan-out itself. */
    private static List<StepStatus> stepOrItems(RunStatus run, String step) {
        return run.steps().stream()
                .filter(each -> each.name().equals(step) || each.name().startsWith(step + "["))
                .toList();
    }
}
