package dev.stoker.cli.view;

import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.plan.NodeFit;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A plan as text, or its graph for Mermaid or Graphviz. */
public final class PlanView {
    private PlanView() {}

    public static String text(Plan plan) {
        List<String> lines = new ArrayList<>(List.of(plan.pipeline()));
        plan.settings().forEach((name, value) -> field(lines, name, value));
        field(lines, "params", plan.params());
        for (Plan.Planned step : plan.steps()) {
            lines.add("");
            lines.add(label(step) + (step.needs().isEmpty() ? "" : "  needs " + String.join(", ", step.needs())));
            new TreeMap<>(step.fields()).forEach((name, value) -> field(lines, name, value));
            step.pods()
                    .forEach(pods -> lines.add("  -> " + pods.count() + " "
                            + pods.role().label() + (pods.count() == 1 ? " pod: " : " pods: ")
                            + size(pods)));
            if (step.fit() != null) {
                lines.addAll(fit(step.fit()));
            }
            if (step.warning() != null) {
                lines.add("  warning: " + step.warning());
            }
        }
        lines.add("");
        String pods = plan.pods() + (plan.pods() == 1 ? " pod" : " pods");
        String memory = plan.memoryBytes() == 0 ? "" : ", " + new Size(plan.memoryBytes());
        lines.add("In all, as far as is known before a run: " + pods + memory);
        return String.join("\n", lines);
    }

    private static String size(Plan.Pods pods) {
        if (pods.role() == Role.EXECUTOR && pods.memory() == null && pods.sum() != null) {
            return pods.sum() + "; give --node or --namespace";
        }
        String cpu = pods.cpu() == null ? "no CPU request" : pods.cpu() + " CPU";
        String memory =
                pods.memory() == null ? "no memory limit" : pods.memory().toString();
        String sum = pods.sum() == null ? "" : (pods.memory() == null ? ", and " : " = ") + pods.sum();
        return cpu + ", " + memory + sum;
    }

    private static List<String> fit(NodeFit fit) {
        String current = "  -> a node of " + fit.node() + " holds " + fit.perNode() + " of these executors, and leaves "
                + fit.idleCpu() + " CPU and " + fit.idleMemory() + " idle";
        return fit.proposedHeap() == null
                ? List.of(current)
                : List.of(
                        current,
                        "  -> " + fit.proposedCount() + " would fill it with executors: {cores: " + fit.proposedCores()
                                + ", memory: " + fit.proposedHeap() + "}");
    }

    private static void field(List<String> lines, String name, Object value) {
        if (value instanceof Map<?, ?> map) {
            map.forEach((key, inner) ->
                    field(lines, key.equals("value") && name.startsWith("env.") ? name : name + "." + key, inner));
        } else {
            String text = Values.text(value).stripTrailing();
            lines.add("  " + name + ":" + (text.contains("\n") ? "\n" + text : " " + text).replace("\n", "\n    "));
        }
    }

    public static String mermaid(Plan plan) {
        Map<String, Integer> numbers = new HashMap<>();
        List<String> lines = new ArrayList<>(List.of("flowchart LR"));
        for (Plan.Planned step : plan.steps()) {
            numbers.put(step.name(), numbers.size());
            lines.add("  s" + numbers.get(step.name()) + "[\"" + label(step) + "\"]");
            step.needs().forEach(need -> lines.add("  s" + numbers.get(need) + " --> s" + numbers.get(step.name())));
        }
        return String.join("\n", lines);
    }

    /** Names need no escaping, since they hold only letters, digits, spaces and {@code ._-}. */
    public static String dot(Plan plan) {
        List<String> lines = new ArrayList<>(
                List.of("digraph \"" + plan.pipeline() + "\" {", "  rankdir=LR;", "  node [shape=box];"));
        for (Plan.Planned step : plan.steps()) {
            lines.add("  \"" + step.name() + "\" [label=\"" + label(step) + "\"];");
            step.needs().forEach(need -> lines.add("  \"" + need + "\" -> \"" + step.name() + "\";"));
        }
        lines.add("}");
        return String.join("\n", lines);
    }

    private static String label(Plan.Planned step) {
        String items = step.items() == null ? "" : " x " + step.items();
        return step.name() + items + (step.isFinally() ? " (finally)" : "");
    }
}
