package dev.stoker.e2e.chaos;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Compares what Stoker says of runs with what their steps recorded. Each list holds the cases of one fault. */
final class Verdict {
    /** A line that a step wrote. */
    record Mark(String run, String step, int attempt, String what) {
        static Mark parse(String line) {
            String[] words = line.split(" ");
            return new Mark(words[0], words[1], Integer.parseInt(words[2]), words[3]);
        }

        String ofAttempt() {
            return run + " " + step + " " + attempt;
        }
    }

    final List<String> lostRuns = new ArrayList<>();
    final List<String> falseSuccesses = new ArrayList<>();
    final List<String> runAgain = new ArrayList<>();
    final List<String> beforeNeeds = new ArrayList<>();
    final List<String> sideBySide = new ArrayList<>();
    /** Attempts that got to their last line although a fault had already hit their pod or node, and were repeated. */
    final List<String> finishedWhileHit = new ArrayList<>();

    /** Attempts that went on after the next had begun, on a node that was cut off. Nothing can stop those. */
    final Set<String> outlivedWhileCutOff = new TreeSet<>();

    /**
     * @param stopped whether a fault cancelled or terminated the run
     * @param hit the attempts whose pods or nodes faults took away
     * @param cutOff the attempts whose node was cut off
     */
    void judge(
            Workload workload, RunStatus status, boolean stopped, List<Mark> all, Set<String> hit, Set<String> cutOff) {
        if (status.phase() != Phase.Succeeded && !(stopped && status.phase() == Phase.Cancelled)) {
            lostRuns.add(workload.id() + " " + status.phase() + ": " + status.message());
        }
        Map<String, Mark> finished = new HashMap<>();
        Map<String, Integer> latest = new HashMap<>();
        Set<String> begun = new HashSet<>();
        List<Mark> marks =
                all.stream().filter(mark -> mark.run().equals(workload.id())).toList();
        for (Mark mark : marks) {
            if (mark.attempt() < latest.merge(mark.step(), mark.attempt(), Math::max)) {
                if (cutOff.contains(mark.ofAttempt()) && hit.contains(mark.ofAttempt())) {
                    outlivedWhileCutOff.add(mark.ofAttempt());
                    continue;
                }
                sideBySide.add(mark.ofAttempt());
            }
            if (mark.what().equals("finished")) {
                finished.put(mark.step(), mark);
            } else if (mark.what().equals("started")) {
                Mark earlier = finished.remove(mark.step());
                if (!begun.add(mark.ofAttempt()) || earlier != null) {
                    (earlier != null && hit.contains(earlier.ofAttempt()) ? finishedWhileHit : runAgain)
                            .add(mark.ofAttempt());
                }
                if (!finished.keySet().containsAll(workload.needs().get(mark.step()))) {
                    beforeNeeds.add(mark.ofAttempt());
                }
            }
        }
        for (String name : workload.needs().keySet()) {
            StepStatus step = status.step(name).orElse(null);
            boolean claimed = status.phase() == Phase.Succeeded || (step != null && step.phase() == Phase.Succeeded);
            if (claimed
                    && (step == null
                            || !marks.contains(new Mark(
                                    workload.id(), name, step.attempts().size(), "finished")))) {
                falseSuccesses.add(workload.id() + " " + name);
            }
        }
    }
}
