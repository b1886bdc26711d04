package dev.stoker.importer.kedro;

import com.google.common.collect.Sets;
import com.google.common.graph.GraphBuilder;
import com.google.common.graph.Graphs;
import com.google.common.graph.MutableGraph;
import com.google.common.graph.SuccessorsFunction;
import com.google.common.graph.Traverser;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Gathers a project's nodes into steps that keep every dependency and form no cycle. */
final class Grouping {
    /** {@code needs} are positions in the list of groups. */
    record Group(List<String> nodes, boolean spark, Set<Integer> needs) {}

    private final Project project;
    private final MutableGraph<Integer> graph = GraphBuilder.directed().build();

    /** By node, the first node of its group. */
    private final int[] leader;

    private Grouping(Project project) {
        this.project = project;
        this.leader = IntStream.range(0, project.nodes().size()).toArray();
    }

    static List<Group> of(Project project) {
        return new Grouping(project).groups();
    }

    private List<Group> groups() {
        List<Project.Node> nodes = project.nodes();
        Map<String, Integer> producers = new HashMap<>();
        for (int i = 0; i < nodes.size(); i++) {
            graph.addNode(i);
            for (String input : nodes.get(i).inputs()) {
                Integer producer = producers.get(Project.data(input));
                if (producer != null) {
                    graph.putEdge(producer, i);
                    if (project.dataset(input).inMemory()) {
                        join(producer, i);
                    }
                }
            }
            for (String output : nodes.get(i).outputs()) {
                producers.put(Project.data(output), i);
            }
        }
        Set<Integer> marked =
                graph.nodes().stream().filter(i -> isSpark(nodes.get(i))).collect(Collectors.toSet());
        // A node on a path between two Spark nodes runs in the same Spark application.
        Set<Integer> spark = Sets.intersection(reached(graph, marked), reached(Graphs.transpose(graph), marked));
        graph.edges().stream()
                .filter(edge -> spark.contains(edge.source()) && spark.contains(edge.target()))
                .forEach(edge -> join(edge.source(), edge.target()));
        joinCycles();

        MutableGraph<Integer> steps = ofGroups();
        List<Integer> leaders = steps.nodes().stream().sorted().toList();
        return leaders.stream()
                .map(first -> {
                    List<Integer> members = IntStream.range(0, leader.length)
                            .filter(i -> leader[i] == first)
                            .boxed()
                            .toList();
                    return new Group(
                            members.stream().map(i -> nodes.get(i).name()).toList(),
                            members.stream().anyMatch(spark::contains),
                            steps.predecessors(first).stream()
                                    .map(leaders::indexOf)
                                    .collect(Collectors.toCollection(TreeSet::new)));
                })
                .toList();
    }

    private boolean isSpark(Project.Node node) {
        return node.spark()
                || Stream.concat(node.inputs().stream(), node.outputs().stream())
                        .anyMatch(name -> project.dataset(name).spark());
    }

    private static Set<Integer> reached(SuccessorsFunction<Integer> edges, Set<Integer> from) {
        return Sets.newHashSet(Traverser.forGraph(edges).breadthFirst(from));
    }

    /** Groups that can each be reached from the other must run as one. */
    private void joinCycles() {
        MutableGraph<Integer> steps = ofGroups();
        for (int first : steps.nodes()) {
            Sets.intersection(reached(steps, Set.of(first)), reached(Graphs.transpose(steps), Set.of(first)))
                    .forEach(other -> join(first, other));
        }
    }

    private MutableGraph<Integer> ofGroups() {
        MutableGraph<Integer> steps = GraphBuilder.directed().build();
        IntStream.of(leader).forEach(steps::addNode);
        graph.edges().stream()
                .filter(edge -> leader[edge.source()] != leader[edge.target()])
                .forEach(edge -> steps.putEdge(leader[edge.source()], leader[edge.target()]));
        return steps;
    }

    private void join(int one, int other) {
        int first = Math.min(leader[one], leader[other]);
        int second = Math.max(leader[one], leader[other]);
        Arrays.setAll(leader, i -> leader[i] == second ? first : leader[i]);
    }
}
