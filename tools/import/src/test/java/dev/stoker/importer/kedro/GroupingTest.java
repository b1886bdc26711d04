package dev.stoker.importer.kedro;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.graph.GraphBuilder;
import com.google.common.graph.Graphs;
import com.google.common.graph.MutableGraph;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GroupingTest {
    private static final Project.Dataset FILE = new Project.Dataset(false, false, null);

    private static Project.Node node(String name, boolean spark, String... inputs) {
        return new Project.Node(name, List.of(inputs), List.of(name), spark);
    }

    private static Project project(List<Project.Node> nodes, Set<String> inMemory) {
        return new Project(
                "p",
                "src",
                "conf",
                nodes,
                nodes.stream()
                        .map(Project.Node::name)
                        .filter(name -> !inMemory.contains(name))
                        .collect(Collectors.toMap(name -> name, name -> FILE)));
    }

    private static List<String> groups(Set<String> inMemory, Project.Node... nodes) {
        return Grouping.of(project(List.of(nodes), inMemory)).stream()
                .map(group -> (group.spark() ? "spark " : "") + group.nodes() + " needs " + group.needs())
                .toList();
    }

    @Test
    void aPlainNodeBetweenSparkNodesJoinsThem() {
        assertThat(groups(
                        Set.of(),
                        node("a", true),
                        node("b", false, "a"),
                        node("c", true, "a", "b"),
                        node("d", false, "c")))
                .containsExactly("spark [a, b, c] needs []", "[d] needs [0]");
    }

    @Test
    void sparkNodesThatShareNothingStayApart() {
        assertThat(groups(Set.of(), node("a", false), node("b", true, "a"), node("c", true, "a")))
                .containsExactly("[a] needs []", "spark [b] needs [0]", "spark [c] needs [0]");
    }

    @Test
    void aDetourRoundAnInMemoryDatasetIsTakenIn() {
        assertThat(groups(
                        Set.of("a"),
                        node("a", false),
                        node("b", false),
                        new Project.Node("c", List.of("a"), List.of("c"), false),
                        node("d", false, "c"),
                        node("e", false, "a", "d")))
                .containsExactly("[a, c, d, e] needs []", "[b] needs []");
    }

    @Test
    void anyProjectKeepsEveryDependencyAndHasNoCycle() {
        int split = 0;
        for (int seed = 0; seed < 2_000; seed++) {
            Random random = new Random(seed);
            List<Project.Node> nodes = new ArrayList<>();
            Set<String> inMemory = new HashSet<>();
            for (int i = 0, size = 2 + random.nextInt(20); i < size; i++) {
                nodes.add(node(
                        "n" + i,
                        random.nextInt(4) == 0,
                        IntStream.range(0, i)
                                .filter(earlier -> random.nextInt(7) == 0)
                                .mapToObj(earlier -> "n" + earlier)
                                .toArray(String[]::new)));
                if (random.nextInt(6) == 0) {
                    inMemory.add("n" + i);
                }
            }
            List<Grouping.Group> groups = Grouping.of(project(nodes, inMemory));
            check("seed " + seed, nodes, inMemory, groups);
            split += groups.stream()
                            .anyMatch(group ->
                                    group.nodes().size() > 1 && !group.needs().isEmpty())
                    ? 1
                    : 0;
        }
        assertThat(split)
                .as("projects that are neither one step nor a step for each node")
                .isGreaterThan(500);
    }

    private static void check(
            String seed, List<Project.Node> nodes, Set<String> inMemory, List<Grouping.Group> groups) {
        Map<String, Integer> groupOf = new HashMap<>();
        MutableGraph<Integer> steps =
                GraphBuilder.directed().allowsSelfLoops(true).build();
        for (int i = 0; i < groups.size(); i++) {
            for (String name : groups.get(i).nodes()) {
                assertThat(groupOf.put(name, i)).as(seed).isNull();
            }
            for (int needed : groups.get(i).needs()) {
                steps.putEdge(needed, i);
            }
        }
        assertThat(Graphs.hasCycle(steps)).as(seed).isFalse();
        for (Project.Node node : nodes) {
            Grouping.Group group = groups.get(groupOf.get(node.name()));
            assertThat(group.spark() || !node.spark()).as(seed).isTrue();
            for (String input : node.inputs()) {
                boolean together = inMemory.contains(input)
                        || (node.spark()
                                && nodes.contains(nodes.stream()
                                        .filter(other -> other.name().equals(input) && other.spark())
                                        .findAny()
                                        .orElse(null)));
                assertThat(group.nodes().contains(input)
                                || (!together && group.needs().contains(groupOf.get(input))))
                        .as(seed)
                        .isTrue();
            }
        }
    }
}
