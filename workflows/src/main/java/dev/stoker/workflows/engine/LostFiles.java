package dev.stoker.workflows.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.toSet;

import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.state.RerunMarks.Outdated;
import dev.stoker.workflows.engine.state.RunState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Fills the workspace of a rerun that has a new one, by marking the steps that wrote to the old. Nothing records who
 * writes there, so a step counts as a user if its text or a file that it ships names the workspace; if none does, all do.
 */
final class LostFiles {
    private static final Pattern WORKSPACE_MENTION = Pattern.compile("(?i)workspace");

    private final Tree tree;
    private final Set<String> filesThatMentionIt;
    private final IdentityHashMap<Step, Boolean> mentionsByStep = new IdentityHashMap<>();
    private final boolean anyStepMentionsIt;
    /** Whether a path in the old workspace was handed on as an output. */
    private final boolean pathInOutputs;

    private LostFiles(RunState state, Map<String, byte[]> contents) {
        this.tree = new Tree(state);
        this.filesThatMentionIt = contents.entrySet().stream()
                .filter(file -> WORKSPACE_MENTION
                        .matcher(new String(file.getValue(), ISO_8859_1))
                        .find())
                .map(Map.Entry::getKey)
                .collect(toSet());
        this.anyStepMentionsIt =
                tree.root.nodes.values().stream().anyMatch(node -> mentionsWorkspace(node.scope.path, node.step));
        this.pathInOutputs = state.steps.values().stream()
                .flatMap(record -> record.outputs().values().stream())
                .anyMatch(WORKSPACE_MENTION.asPredicate());
    }

    /** Notes that what has succeeded so far has no files in the workspace. That holds for later reruns too. */
    static void mark(RunState state) {
        new Tree(state)
                .root
                .allNodes()
                .filter(node -> node.runsAttempts()
                        && node.is(Phase.Succeeded)
                        && !node.record.cached()
                        && !node.record.isMarked())
                .forEach(node -> node.record.marks().markFilesLost());
    }

    /**
     * Marks as outdated the steps whose lost files these reruns may need, and returns their names.
     *
     * @param contents the shipped files, by path
     */
    static List<String> refill(RunState state, List<Rerun> reruns, Map<String, byte[]> contents) {
        if (state.steps.values().stream().noneMatch(record -> record.marks().filesLost())) {
            return List.of();
        }
        LostFiles lost = new LostFiles(state, contents);
        List<StepNode> writers = new ArrayList<>();
        // Running a writer again also runs the steps after it, which may need the files of other writers.
        for (List<StepNode> more = lost.writers(reruns); !more.isEmpty(); more = lost.writers(reruns)) {
            more.forEach(node -> node.record.marks().markOutdated(Outdated.CHANGED));
            writers.addAll(more);
        }
        return writers.stream().map(StepNode::nameWithoutIndexes).distinct().toList();
    }

    private List<StepNode> writers(List<Rerun> reruns) {
        List<String> marked = reruns.stream()
                .map(Rerun::mark)
                .filter(Objects::nonNull)
                .map(Mark::step)
                .toList();
        Set<StepNode> toRun = new HashSet<>();
        reruns.forEach(rerun -> RerunPlan.of(tree, rerun).toRun().forEach(toRun::add));
        Set<StepNode> upstream = upstream(toRun.stream()
                .filter(node -> !marked.contains(node.name) && mayRead(node))
                .toList());
        return tree.root
                .allNodes()
                .filter(upstream::contains)
                .flatMap(StepNode::subtree)
                .distinct()
                .filter(node ->
                        node.record.marks().filesLost() && node.record.marks().outdated() == null)
                .filter(node -> !toRun.contains(node) && usesWorkspace(node))
                .toList();
    }

    /** All that ends before one of these starts, in its own pipeline and in those around it. */
    private static Set<StepNode> upstream(List<StepNode> readers) {
        Set<StepNode> found = new HashSet<>();
        Set<StepNode> visited = new HashSet<>(readers);
        Deque<StepNode> next = new ArrayDeque<>(readers);
        while (!next.isEmpty()) {
            StepNode node = next.remove();
            List<StepNode> earlier = new ArrayList<>(node.needs());
            if (node.isFinallyStep()) {
                earlier.addAll(node.scope.mainSteps());
            }
            found.addAll(earlier);
            earlier.stream().filter(visited::add).forEach(next::add);
            StepNode owner = node.scope.owner;
            if (owner != null && visited.add(owner)) {
                next.add(owner);
            }
        }
        return found;
    }

    private boolean mayRead(StepNode node) {
        return !node.isApproval()
                && !node.isWait()
                && (usesWorkspace(node) || (pathInOutputs && text(node.step).contains("outputs")));
    }

    private boolean usesWorkspace(StepNode node) {
        return !anyStepMentionsIt
                || mentionsWorkspace(node.scope.path, node.step)
                || WORKSPACE_MENTION.matcher(node.scope.params.toString()).find();
    }

    private boolean mentionsWorkspace(String path, Step step) {
        Boolean known = mentionsByStep.get(step);
        if (known == null) {
            known = WORKSPACE_MENTION.matcher(text(step)).find()
                    || sessionMentionsWorkspace(path, step)
                    || tree.filesOf(step).keySet().stream().anyMatch(filesThatMentionIt::contains)
                    || (step.kind() instanceof StepKind.PipelineCall call
                            && pipelineMentionsWorkspace(
                                    Locations.resolve(/* from= */ path, /* location= */ call.file())));
            mentionsByStep.put(step, known);
        }
        return known;
    }

    private static String text(Step step) {
        return step.task() + " " + step.forEach();
    }

    /** A session's settings and files are those of its steps too. */
    private boolean sessionMentionsWorkspace(String path, Step step) {
        if (!(step.kind().sharedTarget().orElse(null) instanceof SparkTarget.InSession target)) {
            return false;
        }
        Step session = tree.state.setup.definition().file(path).sessions().get(target.key());
        return session != null
                && (WORKSPACE_MENTION.matcher(text(session)).find()
                        || tree.filesOf(session).keySet().stream().anyMatch(filesThatMentionIt::contains));
    }

    private boolean pipelineMentionsWorkspace(String path) {
        return tree.state.setup.definition().file(path).pipeline().allSteps().values().stream()
                .anyMatch(step -> mentionsWorkspace(path, step));
    }
}
