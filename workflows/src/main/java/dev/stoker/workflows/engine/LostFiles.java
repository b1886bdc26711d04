package dev.stoker.workflows.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.toSet;

import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord.Outdated;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Fills the workspace of a rerun that has a new one, by marking the steps that wrote to the old. Nothing records who
 * writes there, so a step counts as a user if its text or a file that it ships names the workspace; if none does, all do.
 */
final class LostFiles {
    private static final Pattern NAMED = Pattern.compile("(?i)workspace");

    private final Tree tree;
    private final Set<String> namingFiles;
    private final IdentityHashMap<Step, Boolean> naming = new IdentityHashMap<>();
    private final boolean anyNamesIt;
    /** Whether a path in the old workspace was handed on as an output. */
    private final boolean pathInOutputs;

    private LostFiles(RunState state, Map<String, byte[]> contents) {
        this.tree = new Tree(state);
        this.namingFiles = contents.entrySet().stream()
                .filter(file ->
                        NAMED.matcher(new String(file.getValue(), ISO_8859_1)).find())
                .map(Map.Entry::getKey)
                .collect(toSet());
        this.anyNamesIt = tree.root.nodes.values().stream().anyMatch(node -> names(node.scope.path, node.step));
        this.pathInOutputs = state.steps.values().stream()
                .flatMap(record -> record.outputs.values().stream())
                .anyMatch(NAMED.asPredicate());
    }

    /** Notes that what has succeeded so far has no files in the workspace. That holds for later reruns too. */
    static void mark(RunState state) {
        new Tree(state)
                .root
                .all()
                .filter(node -> node.isTask() && node.is(Phase.Succeeded) && !node.record.cached)
                .forEach(node -> node.record.filesLost = true);
    }

    /**
     * Has the steps run again whose lost files these reruns may need, and gives their names.
     *
     * @param contents the shipped files, by path
     */
    static List<String> refill(RunState state, List<Rerun> reruns, Map<String, byte[]> contents) {
        if (state.steps.values().stream().noneMatch(record -> record.filesLost)) {
            return List.of();
        }
        LostFiles lost = new LostFiles(state, contents);
        List<StepNode> writers = new ArrayList<>();
        // A writer brings all that follows it, and that may need the files of other writers.
        for (List<StepNode> more = lost.writers(reruns); !more.isEmpty(); more = lost.writers(reruns)) {
            more.forEach(node -> node.record.outdated = Outdated.CHANGED);
            writers.addAll(more);
        }
        return writers.stream().map(StepNode::family).distinct().toList();
    }

    private List<StepNode> writers(List<Rerun> reruns) {
        Set<StepNode> toRun = new HashSet<>();
        reruns.forEach(rerun -> RerunPlan.of(tree, rerun).toRun().forEach(toRun::add));
        Set<StepNode> upstream = upstream(toRun.stream().filter(this::mayRead).toList());
        return tree.root
                .all()
                .filter(upstream::contains)
                .flatMap(StepNode::all)
                .distinct()
                .filter(node -> node.record.filesLost && node.record.outdated == null)
                .filter(node -> !toRun.contains(node) && uses(node))
                .toList();
    }

    /** All that ends before one of these starts, in its own pipeline and in those around it. */
    private static Set<StepNode> upstream(List<StepNode> readers) {
        Set<StepNode> found = new HashSet<>();
        Set<StepNode> seen = new HashSet<>(readers);
        Deque<StepNode> next = new ArrayDeque<>(readers);
        while (!next.isEmpty()) {
            StepNode node = next.remove();
            List<StepNode> earlier = Stream.concat(
                            node.needs().stream(), node.isFinal() ? node.scope.section(false).stream() : Stream.empty())
                    .toList();
            found.addAll(earlier);
            Stream.concat(earlier.stream(), Stream.ofNullable(node.scope.owner))
                    .filter(seen::add)
                    .forEach(next::add);
        }
        return found;
    }

    private boolean mayRead(StepNode node) {
        return !node.isApproval()
                && (uses(node) || (pathInOutputs && text(node.step).contains("outputs")));
    }

    private boolean uses(StepNode node) {
        return !anyNamesIt
                || names(node.scope.path, node.step)
                || NAMED.matcher(node.scope.params.toString()).find();
    }

    private boolean names(String path, Step step) {
        Boolean known = naming.get(step);
        if (known == null) {
            known = NAMED.matcher(text(step)).find()
                    || sessionNames(path, step)
                    || tree.filesOf(step).keySet().stream().anyMatch(namingFiles::contains)
                    || (step.task().get("pipeline") instanceof Map<?, ?> inner
                            && anyNames(Locations.resolve(path, String.valueOf(inner.get("file")))));
            naming.put(step, known);
        }
        return known;
    }

    private static String text(Step step) {
        return step.task() + " " + step.forEach();
    }

    /** A session's settings and files are those of its steps too. */
    private boolean sessionNames(String path, Step step) {
        Step session =
                step.task().get("spark") instanceof Map<?, ?> spark && spark.get("session") instanceof String name
                        ? tree.state.setup.definition().unit(path).sessions().get(name)
                        : null;
        return session != null
                && (NAMED.matcher(text(session)).find()
                        || tree.filesOf(session).keySet().stream().anyMatch(namingFiles::contains));
    }

    private boolean anyNames(String path) {
        return tree.state.setup.definition().unit(path).pipeline().allSteps().values().stream()
                .anyMatch(step -> names(path, step));
    }
}
