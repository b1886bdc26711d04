package dev.stoker.cli.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** A run's steps as they are drawn: a fan-out is one node, and a sub-pipeline's node follows the steps inside it. */
final class StepGraph {
    private static final List<Phase> URGENCY =
            List.of(Phase.Failed, Phase.Running, Phase.Cancelled, Phase.Pending, Phase.Succeeded, Phase.Skipped);

    final Map<String, List<StepStatus>> nodes;
    final Graph graph;

    StepGraph(RunStatus run) {
        nodes = run.steps().stream()
                .collect(Collectors.groupingBy(step -> node(step.name()), LinkedHashMap::new, Collectors.toList()));
        Map<String, List<String>> needs = new LinkedHashMap<>();
        nodes.forEach((name, steps) -> needs.put(
                name,
                new ArrayList<>(
                        steps.get(0).needs().stream().map(StepGraph::node).toList())));
        // A sub-pipeline's first steps take over its needs, and its own node then needs its last steps instead.
        Map<String, List<String>> entryNeeds = new HashMap<>();
        Set<String> needed = needs.values().stream().flatMap(List::stream).collect(Collectors.toSet());
        needs.forEach((name, own) -> {
            String owner = name.substring(0, Math.max(0, name.lastIndexOf('/')));
            if (own.isEmpty()) {
                own.addAll(entryNeeds.getOrDefault(owner, List.of()));
            }
            entryNeeds.put(name, List.copyOf(own));
            if (needs.containsKey(owner) && !needed.contains(name)) {
                needs.get(owner).removeAll(entryNeeds.getOrDefault(owner, List.of()));
                needs.get(owner).add(name);
            }
        });
        graph = new Graph(needs);
    }

    static String node(String step) {
        return step.replaceAll("\\[\\d+]", "");
    }

    Phase phase(String node) {
        return requireNonNull(nodes.get(node)).stream()
                .map(StepStatus::phase)
                .min(Comparator.comparingInt(URGENCY::indexOf))
                .orElseThrow();
    }

    /**
     * The steps that the run's end waited for: from the last to end, back through the need that ended last. A step with
     * no need that began late, as one of {@code finally} does, waited for whatever ended just entryNeeds it.
     */
    Set<String> criticalPath(Instant now) {
        Set<String> path = new HashSet<>();
        Comparator<StepStatus> byEnd = Comparator.comparing(step -> requireNonNullElse(step.endedAt(), now));
        List<StepStatus> ran = nodes.values().stream()
                .flatMap(List::stream)
                .filter(step -> step.startedAt() != null)
                .toList();
        Optional<StepStatus> next = ran.stream().max(byEnd);
        while (next.isPresent() && path.add(next.get().name())) {
            StepStatus step = next.get();
            next = graph.needs(node(step.name())).stream()
                    .flatMap(need -> requireNonNull(nodes.get(need)).stream())
                    .filter(need -> need.startedAt() != null)
                    .max(byEnd)
                    .or(() -> ran.stream()
                            .filter(other -> other.endedAt() != null
                                    && !other.endedAt().isAfter(step.startedAt())
                                    && !path.contains(other.name()))
                            .max(byEnd));
        }
        return path;
    }
}
