package dev.stoker.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.store.Store;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Sizes that two cores could not run for real: a real worker, Temporal and API server, with a {@link SimulatedNode}. */
@TestMethodOrder(MethodOrderer.MethodName.class)
class ScaleBench extends Bench {
    private static final int STEPS = Integer.getInteger("steps", 10_000);

    private SimulatedNode node;

    @BeforeEach
    void addNode() throws IOException {
        node = new SimulatedNode(space);
    }

    @AfterEach
    void removeNode() {
        node.close();
    }

    private Run start(String yaml) {
        return stack.start(space, yaml);
    }

    private String head() {
        return "name: bench\ndefaults: {image: 'busybox:1.36'" + node.podFields() + "}\n";
    }

    @Test
    void steps() {
        growth("steps", size -> new Work(size, 100).yaml(node.podFields()), "s7");
    }

    @Test
    void items() {
        growth(
                "items",
                size -> head() + "parallelism: 100\nsteps: {a: {forEach: {range: " + size
                        + "}, command: ['true', '${{ item }}']}}",
                "a[7]");
    }

    private void growth(String what, IntFunction<String> yaml, String step) {
        List<Run> largest = new ArrayList<>();
        Map<String, DoubleSupplier> sizes = new LinkedHashMap<>();
        for (int size : List.of(1_000, STEPS)) {
            sizes.put(
                    "in a run of " + size,
                    () -> Figures.seconds(() -> {
                                Run run = start(yaml.apply(size));
                                finish(run);
                                if (size == STEPS) {
                                    largest.add(run);
                                }
                            })
                            * 1_000
                            / size);
        }
        Costs before = costs();
        Figures.compare("each 1,000 " + what, sizes);
        costs().since(before).printForEachOf(node.started.get(), "step");
        Run last = largest.get(0);
        List<WorkflowExecutionInfo> histories = histories(last);
        Figures.print(
                "a large run has %d histories, the longest of %d events, and %.1f events and %d bytes for each step",
                histories.size(),
                histories.stream()
                        .mapToLong(WorkflowExecutionInfo::getHistoryLength)
                        .max()
                        .orElseThrow(),
                (double) histories.stream()
                                .mapToLong(WorkflowExecutionInfo::getHistoryLength)
                                .sum()
                        / STEPS,
                histories.stream()
                                .mapToLong(WorkflowExecutionInfo::getHistorySizeBytes)
                                .sum()
                        / STEPS);
        Figures.print(
                "status took %.1f s",
                Figures.seconds(() -> assertThat(last.status().steps())
                        .hasSize(STEPS)
                        .allMatch(each -> each.phase() == Phase.Succeeded)));
        Figures.print(
                "a rerun of one took %.1f s",
                Figures.seconds(() -> assertThat(stack.stoker("rerun", last.id(), "--step", step, "--json", "--quiet")
                                .ok()
                                .status()
                                .step(step)
                                .orElseThrow()
                                .attempts())
                        .hasSize(2)));
        assertThat(space.pods()).isEmpty();
    }

    @Test
    void runningPods() {
        List<Run> runs = new ArrayList<>();
        Figures.print(
                "5,000 pods were started in %.0f s",
                Figures.seconds(() -> {
                    for (int i = 1; i <= 5; i++) {
                        runs.add(start(head()
                                + "parallelism: 1000\nsteps: {a: {forEach: {range: 1000}, command: [sleep, 1d]}}"));
                        int wanted = 1_000 * i;
                        Processes.eventually(wanted + " pods", () -> node.started.get() >= wanted);
                    }
                }));
        for (int minute = 1; minute <= 2; minute++) {
            Costs before = costs();
            Uninterruptibles.sleepUninterruptibly(Duration.ofMinutes(1));
            costs().since(before).printForEachOf(1, "minute, in minute " + minute);
        }
        Matcher heap = Pattern.compile("(\\d+)\\s*$")
                .matcher(stack.exec("jcmd", String.valueOf(worker.process().pid()), "GC.class_histogram")
                        .ok()
                        .out());
        assertThat(heap.find()).isTrue();
        Figures.print(
                "the worker has %d MiB of live heap and %d threads",
                Long.parseLong(heap.group(1)) >> 20,
                Store.list(Path.of("/proc/" + worker.process().pid() + "/task")).size());
        try (var stopping = node.stopDeleted()) {
            Figures.print(
                    "cancelling them took %.0f s",
                    Figures.seconds(() -> runs.forEach(run -> {
                        assertThat(run.status().steps())
                                .hasSize(1_000)
                                .allMatch(step -> step.phase() == Phase.Running
                                        && step.attempts().size() == 1);
                        cancel(run);
                    })));
        }
        assertThat(space.pods()).isEmpty();
    }

    /** The first 100 items go on running while others carry the run through one history after another. */
    @Test
    void acrossHistories() {
        Run run = start(head() + "parallelism: 200\nsteps: {a: {forEach: {range: " + STEPS
                + "}, command: ['${{ item < 100 ? \"sleep\" : \"true\" }}']}}");
        Processes.eventually(
                "a third history",
                () -> node.started.get() > 2_000 && histories(run).size() >= 3);
        Figures.print("status took %.1f s", Figures.seconds(() -> assertFirstAre(run, Phase.Running)));
        try (var stopping = node.stopDeleted()) {
            Figures.print(
                    "cancelling it in its history %d took %.1f s",
                    histories(run).size(), Figures.seconds(() -> cancel(run)));
        }
        assertFirstAre(run, Phase.Cancelled);
        assertThat(space.pods()).isEmpty();
    }

    private static void assertFirstAre(Run run, Phase phase) {
        assertThat(run.status().steps())
                .hasSize(STEPS)
                .filteredOn(step -> step.name().matches("a\\[\\d\\d?]"))
                .hasSize(100)
                .allMatch(step -> step.phase() == phase && step.attempts().size() == 1);
    }

    private void cancel(Run run) {
        stack.stoker("cancel", run.id()).ok();
        stack.runs.closing(run.id()).exceptionally(cancelled -> null).join();
    }

    private List<WorkflowExecutionInfo> histories(Run run) {
        return new Executions(stack.runs.temporal().client())
                .list("WorkflowId = '" + run.id() + "'")
                .toList();
    }

    @Test
    void manyRuns() {
        RunInput run = RunInput.of(
                Store.fromEnvironment(stack.env),
                DefinitionSource.file(Path.of(stack.file(new Work(1, 1).yaml(node.podFields()))))
                        .load(null, "kubernetes"),
                Map.of(),
                space.name);
        Runnable burst = () -> IntStream.range(0, 500)
                .parallel()
                .mapToObj(i -> stack.runs.start(run, null, "stoker"))
                .toList()
                .forEach(id -> stack.runs.closing(id).join());
        Figures.print("500 runs at once, 1 worker: %.1f runs a second", 500 / median(burst));
        ProcessTree second = stack.worker(space.name);
        try {
            burst.run();
            Figures.print("500 runs at once, 2 workers: %.1f runs a second", 500 / median(burst));
        } finally {
            Stack.kill(second);
        }
        assertThat(space.pods()).isEmpty();
    }

    private static double median(Runnable work) {
        return Figures.percentile(
                Stream.generate(() -> Figures.seconds(work))
                        .limit(Figures.REPEATS)
                        .toList(),
                50);
    }
}
