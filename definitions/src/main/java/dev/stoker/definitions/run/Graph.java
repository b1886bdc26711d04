package dev.stoker.definitions.run;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.model.Step;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** The steps of one file and the needs between them. Every answer comes in a fixed order. */
public final class Graph {
    private final Map<String, List<String>> needs;
    private final Map<String, List<String>> dependants = new HashMap<>();

    /** Each step's index in {@link #order}. Filled by the first call of {@link #isUpstream} that needs it. */
    private final Map<String, Integer> indexes = new HashMap<>();

    /** By index, the indexes of the step itself and of every step upstream of it. */
    private final List<BitSet> ancestors = new ArrayList<>();

    /** Needs that name no step are ignored. */
    public Graph(Map<String, List<String>> declared) {
        needs = new LinkedHashMap<>();
        declared.forEach((step, list) -> {
            List<String> known =
                    list.stream().distinct().filter(declared::containsKey).toList();
            needs.put(step, known);
            known.forEach(need ->
                    dependants.computeIfAbsent(need, name -> new ArrayList<>()).add(step));
        });
    }

    public static Graph of(Map<String, Step> steps) {
        Map<String, List<String>> needs = new LinkedHashMap<>();
        steps.forEach((name, step) -> needs.put(name, step.needs()));
        return new Graph(needs);
    }

    public List<String> needs(String step) {
        return needs.getOrDefault(step, List.of());
    }

    public List<String> dependants(String step) {
        return dependants.getOrDefault(step, List.of());
    }

    /** Each step after its needs. Steps in or behind a cycle are left out. */
    public List<String> order() {
        Map<String, Integer> metNeeds = new HashMap<>();
        List<String> order = new ArrayList<>(
                needs.keySet().stream().filter(step -> needs(step).isEmpty()).toList());
        for (int i = 0; i < order.size(); i++) {
            for (String next : dependants(order.get(i))) {
                if (metNeeds.merge(next, 1, Integer::sum) == needs(next).size()) {
                    order.add(next);
                }
            }
        }
        return order;
    }

    /** Cycles that share no step. In each, a step needs the next, and the last is the first again. */
    public List<List<String>> cycles() {
        Set<String> ordered = new HashSet<>(order());
        Set<String> visited = new HashSet<>(ordered);
        List<List<String>> cycles = new ArrayList<>();
        for (String start : needs.keySet()) {
            List<String> path = new ArrayList<>();
            String step = start;
            while (visited.add(step)) {
                path.add(step);
                step = needs(step).stream()
                        .filter(need -> !ordered.contains(need))
                        .findFirst()
                        .orElseThrow();
            }
            int first = path.indexOf(step);
            if (first >= 0) {
                path.add(step);
                cycles.add(path.subList(first, path.size()));
            }
        }
        return cycles;
    }

    /** Whether {@code step} waits for {@code earlier}, directly or not. */
    public boolean isUpstream(String earlier, String step) {
        if (needs(step).contains(earlier)) {
            return true;
        } else if (indexes.isEmpty()) {
            for (String next : order()) {
                BitSet above = new BitSet();
                needs(next).forEach(need -> above.or(ancestors.get(requireNonNull(indexes.get(need)))));
                above.set(ancestors.size());
                indexes.put(next, ancestors.size());
                ancestors.add(above);
            }
        }
        Integer from = indexes.get(step);
        Integer to = indexes.get(earlier);
        // A step in or after a cycle has no index. Answering true leaves the cycle as the only error.
        return from == null
                ? needs.containsKey(step)
                : to != null && !to.equals(from) && ancestors.get(from).get(to);
    }

    /** Everything that the step waits for, directly or not. */
    public Set<String> upstream(String step) {
        return reach(step, this::needs);
    }

    /** Everything that waits for the step, directly or not. */
    public Set<String> downstream(String step) {
        return reach(step, this::dependants);
    }

    private static Set<String> reach(String from, Function<String, List<String>> edges) {
        Set<String> reached = new LinkedHashSet<>();
        Deque<String> next = new ArrayDeque<>(edges.apply(from));
        while (!next.isEmpty()) {
            String step = next.removeFirst();
            if (reached.add(step)) {
                next.addAll(edges.apply(step));
            }
        }
        return reached;
    }
}
