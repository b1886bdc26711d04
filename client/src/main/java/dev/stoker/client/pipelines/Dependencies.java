package dev.stoker.client.pipelines;

import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.api.RunOptions;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Checks how the pipelines of a deploy depend on each other, and on those that stay deployed. */
final class Dependencies {
    private record Node(Definition definition, RunOptions options) {
        String name() {
            return definition.pipeline().name();
        }

        Stream<Step> steps() {
            return definition.steps();
        }

        /** The worker's default namespace is not known here, and may be any. */
        boolean mayShareEventsWith(Node other) {
            boolean isLocal = RunOptions.LOCAL.equals(options.on());
            String theirs = other.options.namespace();
            return isLocal == RunOptions.LOCAL.equals(other.options.on())
                    && (isLocal || options.namespace() == null || theirs == null || theirs.equals(options.namespace()));
        }
    }

    private final List<Candidate> candidates;
    private final DeployedSet deployed;
    private final Set<String> removed;
    private final Map<String, Optional<Node>> nodes = new HashMap<>();
    private final Problems problems = new Problems();

    Dependencies(List<Candidate> candidates, DeployedSet deployed, Set<String> removed) {
        this.candidates = candidates;
        this.deployed = deployed;
        this.removed = removed;
        candidates.forEach(each -> nodes.put(
                each.name(),
                Optional.of(new Node(each.loaded().definition(), each.input().options()))));
        removed.forEach(name -> nodes.put(name, Optional.empty()));
    }

    /** Returns the warnings, or throws {@link InvalidDefinition} for a cycle of triggers. */
    List<Problem> check() {
        Set<String> reported = new HashSet<>();
        Set<String> warnedOf = new HashSet<>();
        for (Candidate candidate : candidates) {
            Position file = Position.of(candidate.file());
            Node node = node(candidate.name()).orElseThrow();
            Optional.ofNullable(candidate.input().pipeline().trigger()).stream()
                    .flatMap(trigger -> trigger.pipelines().stream())
                    .filter(this::isAbsent)
                    .forEach(name -> problems.warning(
                            file,
                            1,
                            "its trigger needs the pipeline " + Texts.quote(name) + ", which is not deployed",
                            null));
            node.steps()
                    .flatMap(step -> awaited(step).stream())
                    .filter(this::isAbsent)
                    .forEach(name -> problems.warning(
                            file,
                            1,
                            "it waits for the pipeline " + Texts.quote(name) + ", which is not deployed",
                            null));
            Deque<String> cycle = new ArrayDeque<>();
            if (!reported.contains(node.name())
                    && leadsBack(node, node.name(), this::upstream, new HashSet<>(), cycle)) {
                reported.addAll(cycle);
                problems.error(
                        file,
                        1,
                        "triggers form a cycle: " + node.name() + " -> " + String.join(" -> ", cycle),
                        "each starts the next, by its success or by an event that it emits");
            }
            Deque<String> deadlock = new ArrayDeque<>();
            if (!reported.contains(node.name())
                    && !warnedOf.contains(node.name())
                    && leadsBack(node, node.name(), this::neededTheSameDay, new HashSet<>(), deadlock)) {
                warnedOf.addAll(deadlock);
                problems.warning(
                        file,
                        1,
                        "these wait for each other's same day, so none can succeed: " + String.join(", ", deadlock),
                        null);
            }
        }
        if (problems.errors() > 0) {
            throw problems.refusal();
        }
        return problems.list();
    }

    /** Walks upstream. If it reaches {@code start}, {@code path} has the pipelines on the way, in the order in which they run. */
    private boolean leadsBack(
            Node node, String start, Function<Node, List<Node>> before, Set<String> visited, Deque<String> path) {
        path.push(node.name());
        for (Node upstream : before.apply(node)) {
            if (upstream.name().equals(start)
                    || (visited.add(upstream.name()) && leadsBack(upstream, start, before, visited, path))) {
                return true;
            }
        }
        path.pop();
        return false;
    }

    private List<Node> upstream(Node node) {
        Trigger trigger = node.definition().pipeline().trigger();
        if (trigger == null) {
            return List.of();
        }
        if (trigger.events().isEmpty()) {
            return trigger.pipelines().stream()
                    .flatMap(name -> node(name).stream())
                    .toList();
        }
        return Stream.concat(
                        candidates.stream().map(Candidate::name),
                        deployed.all().stream().map(StoredSchedule::name))
                .distinct()
                .flatMap(name -> node(name).stream())
                .filter(node::mayShareEventsWith)
                .filter(other -> other.steps()
                        .anyMatch(step -> !Collections.disjoint(step.emits().keySet(), trigger.events())))
                .toList();
    }

    /** What must have succeeded for the same date, for a trigger or for a wait that names no other. */
    private List<Node> neededTheSameDay(Node node) {
        Stream<Node> awaited = node.steps()
                .filter(step -> step.task().get("wait") instanceof Map<?, ?> wait && wait.size() == 1)
                .flatMap(step -> awaited(step).stream())
                .flatMap(name -> node(name).stream());
        return Stream.concat(awaited, upstream(node).stream()).toList();
    }

    private Optional<Node> node(String name) {
        return nodes.computeIfAbsent(name, key -> deployed.find(key).flatMap(this::read));
    }

    private Optional<Node> read(StoredSchedule schedule) {
        Optional<Definition> definition = DeployedSet.definition(schedule);
        if (definition.isEmpty()) {
            problems.warning(
                    Position.of(schedule.name()),
                    1,
                    "this deployed pipeline cannot be read, so a cycle through it would go unnoticed",
                    null);
        }
        return definition.map(loaded -> new Node(loaded, schedule.input().options()));
    }

    private boolean isAbsent(String name) {
        return candidates.stream().noneMatch(each -> each.name().equals(name))
                && (removed.contains(name) || deployed.find(name).isEmpty());
    }

    /** A name that an expression gives is not known before the run. */
    private static Optional<String> awaited(Step step) {
        return step.task().get("wait") instanceof Map<?, ?> wait
                        && wait.get("pipeline") instanceof String name
                        && !name.contains("${{")
                ? Optional.of(name)
                : Optional.empty();
    }
}
