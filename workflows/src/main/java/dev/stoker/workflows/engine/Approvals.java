package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Approval;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The rules of approval steps. */
final class Approvals {
    static final Outcome TIMED_OUT = Outcome.failed(Cause.Timeout, "nobody approved it in time");

    private Approvals() {}

    /** The approval that the decision names if it has not ended, or with no name all that are waiting. */
    static List<StepNode> addressedBy(Decision decision, Tree tree) {
        return tree.root
                .allNodes()
                .filter(node -> node.isApproval() && !node.record.hasEnded())
                .filter(node -> decision.step() == null ? node.is(Phase.Running) : node.name.equals(decision.step()))
                .toList();
    }

    static String waitingMessage(Approval approval) {
        return "waiting for approval" + (approval.message() == null ? "" : ": " + Texts.cut(approval.message(), 500));
    }

    static Outcome outcomeOf(Decision decision) {
        String by = Texts.cut(requireNonNullElse(decision.by(), ""), 200);
        String comment = Texts.cut(requireNonNullElse(decision.comment(), ""), 1_000);
        if (!decision.reject()) {
            return Outcome.succeeded(new TreeMap<>(Map.of("by", by, "comment", comment)));
        }
        String who = by.isEmpty() ? "" : " by " + by;
        String why = comment.isEmpty() ? "" : ": " + comment;
        return Outcome.failed(Cause.Rejected, "rejected" + who + why);
    }
}
