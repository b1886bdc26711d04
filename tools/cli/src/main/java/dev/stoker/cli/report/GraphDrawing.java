package dev.stoker.cli.report;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.run.Phase;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Draws the graph in columns, each step to the right of its needs. A very tall column is folded into several. */
final class GraphDrawing {
    private static final int WIDTH = 156;
    private static final int HEIGHT = 28;
    private static final int COLUMN = WIDTH + 44;
    private static final int ROW = HEIGHT + 10;
    private static final int MAX_ROWS = 25;

    private record Place(int x, int y) {}

    private GraphDrawing() {}

    static void draw(Html page, StepGraph steps, Set<String> critical) {
        Map<String, Place> places = places(steps.graph);
        Set<String> onPath = critical.stream().map(StepGraph::node).collect(Collectors.toSet());
        page.add(
                "<div class=scroll><svg id=graph role=img aria-label=\"The steps and their needs\" width=%d height=%d>",
                places.values().stream().mapToInt(Place::x).max().orElse(0) + WIDTH + 4,
                places.values().stream().mapToInt(Place::y).max().orElse(0) + HEIGHT + 4);
        places.forEach((name, to) -> steps.graph.needs(name).forEach(need -> {
            Place from = requireNonNull(places.get(need));
            page.add(
                    "<path class=\"%s\" d=\"M%d %dC%d %d %d %d %d %d\"/>",
                    onPath.contains(name) && onPath.contains(need) ? "critical" : "",
                    from.x + WIDTH,
                    from.y + HEIGHT / 2,
                    from.x + WIDTH + 26,
                    from.y + HEIGHT / 2,
                    to.x - 26,
                    to.y + HEIGHT / 2,
                    to.x,
                    to.y + HEIGHT / 2);
        }));
        places.forEach((name, at) -> {
            int items = requireNonNull(steps.nodes.get(name)).size();
            String count = items > 1 ? " ×" + items : "";
            page.add(
                    "<g class=\"node %s\"><title>%s: %s</title><rect x=%d y=%d width=%d height=%d rx=5 /><text x=%d y=%d>%s %s</text></g>",
                    steps.phase(name),
                    name + count,
                    steps.phase(name),
                    at.x,
                    at.y,
                    WIDTH,
                    HEIGHT,
                    at.x + 8,
                    at.y + 18,
                    sign(steps.phase(name)),
                    Texts.cut(name, 18 - count.length()) + count);
        });
        page.add("</svg></div>");
    }

    /** Each phase has a sign, for readers who cannot tell the colours apart. */
    private static String sign(Phase phase) {
        return switch (phase) {
            case Succeeded -> "✓";
            case Failed -> "✗";
            case Running -> "▸";
            case Cancelled -> "■";
            case Pending, Skipped -> "·";
        };
    }

    private static Map<String, Place> places(Graph graph) {
        Map<String, Integer> depths = new HashMap<>();
        Map<Integer, List<String>> layers = new TreeMap<>();
        for (String name : graph.order()) {
            int depth = graph.needs(name).stream()
                    .mapToInt(need -> depths.getOrDefault(need, 0) + 1)
                    .max()
                    .orElse(0);
            depths.put(name, depth);
            layers.computeIfAbsent(depth, absent -> new ArrayList<>()).add(name);
        }
        Map<String, Place> places = new LinkedHashMap<>();
        int column = 0;
        for (List<String> layer : layers.values()) {
            // A step is placed at about the height of its needs, so that fewer lines cross.
            layer.sort(Comparator.comparingDouble(name -> graph.needs(name).stream()
                    .mapToInt(need -> requireNonNull(places.get(need)).y)
                    .average()
                    .orElse(0)));
            for (int i = 0; i < layer.size(); i++) {
                places.put(layer.get(i), new Place(2 + (column + i / MAX_ROWS) * COLUMN, 2 + i % MAX_ROWS * ROW));
            }
            column += (layer.size() + MAX_ROWS - 1) / MAX_ROWS;
        }
        return places;
    }
}
