package dev.stoker.definitions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.definitions.run.ExecutorWorkspace;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.definitions.value.NodeSize;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkspacePlacementTest {
    private static List<String> warnings(Loaded loaded) {
        return loaded.warnings().stream()
                .map(warning -> warning.message().replaceAll("on Kubernetes |:.*", ""))
                .toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Once | nodeSelector: {pool: a}                   |                                        | true  |
            Once | nodeSelector: {zone: b}                   |                                        | true  |
            Once | workspace: false                          |                                        | false |
            Many | workspace: false                          |                                        | false |
            Many | nodeSelector: {pool: b}                   |                                        | true  |
            Once | nodeSelector: {pool: b}, workspace: false |                                        | false |
            Once | nodeSelector: {pool: b}                   |                                        | false | the executors run without the workspace
            Once | nodeSelector: {pool: b}, workspace: true  |                                        | true  | no executor can ever start
            Once | nodeSelector: {pool: b}                   | env: {A: '${{ run.workspace }}'}       | true  | no executor can ever start
            Once | nodeSelector: {pool: b}                   | pod: {spec: {nodeSelector: {pool: c}}} | true  |
            Once | nodeSelector: {pool: "${{ 'a' }}"}        |                                        | true  |
            """)
    void executorsGoWithoutItOnlyIfAskedOrIfTheyCannotReachIt(
            String mode, String executors, String more, boolean mounted, String warning) {
        Loaded loaded = Pipelines.load("""
                name: p
                workspace: {accessMode: ReadWrite%s}
                steps:
                  a: {nodeSelector: {pool: a}, spark: {main: /a.jar, executors: {%s}}, %s}
                """.formatted(mode, executors, more == null ? "" : more));

        assertThat(warnings(loaded)).isEqualTo(warning == null ? List.of() : List.of(warning));
        RunFacts facts = new RunFacts("r", "p", Instant.EPOCH, ZoneOffset.UTC, "kubernetes", "/stoker/workspace");
        Task task = new TaskBinder(loaded.definition())
                .fill(loaded.definition().pipeline().steps().get("a"), facts.with(Map.of()));
        assertThat(ExecutorWorkspace.of(loaded.definition().workspace().orElseThrow(), task)
                        .mounted())
                .isEqualTo(mounted);
    }

    @Test
    void aSessionsExecutorsAndStepsAreCheckedAgainstItsDriver() {
        assertThat(warnings(Pipelines.load("""
                        name: p
                        workspace: 1Gi
                        sessions:
                          s: {driver: {nodeSelector: {pool: a}}, executors: {nodeSelector: {pool: b}}}
                        steps:
                          near: {spark: {session: s, sql: select 1}}
                          far: {nodeSelector: {pool: b}, spark: {session: s, sql: select 1}}
                        """)))
                .containsExactly("no executor can ever start", "this step can never start");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1930m,7Gi | count: 2                     | true
            2cpu,7Gi  | count: 2                     | false
            8cpu,2Gi  | count: 2                     | true
            8cpu,32Gi | perNode: 1                   | true
            8cpu,32Gi | perNode: 1, workspace: false | false
            """)
    void aPlanWarnsIfNoExecutorFitsBesideItsDriver(String node, String executors, boolean warns) {
        Loaded loaded = Pipelines.load(
                "name: p\nworkspace: 1Gi\nsteps: {a: {spark: {main: /a.jar, executors: {" + executors + "}}}}");

        Plan plan =
                Plan.of(loaded.definition(), Map.of(), RunFacts.SAMPLE, labels -> Optional.of(NodeSize.parse(node)));

        assertThat(plan.steps().get(0).warning() != null).isEqualTo(warns);
    }
}
