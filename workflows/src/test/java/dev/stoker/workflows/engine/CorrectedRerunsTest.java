package dev.stoker.workflows.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Reruns of closed runs, in which a step named "bad" fails its first attempt and every other gives what is wanted of it. */
class CorrectedRerunsTest {
    private static final String DEFAULTS = "defaults: {script: ./x}\n";
    private static final String SUB = "steps: {a: {pipeline: i.yaml}, bad: {needs: a}}";
    private static final String WRITES = "script: 'date > $STOKER_WORKSPACE/d'";
    private static final String READS = "script: 'cat $STOKER_WORKSPACE/d'";

    private final Map<String, String> files = new HashMap<>(Map.of("i.yaml", DEFAULTS + "steps: {x: {}}"));
    private Simulation run;
    private int reruns;

    private void first(String yaml) {
        run = new Simulation(DEFAULTS + yaml, files);
        play();
    }

    /** Gives the steps that the rerun started. */
    private String rerun(String yaml, String step) {
        int before = run.started.size();
        run.rerunClosed(Simulation.setup(DEFAULTS + yaml, files, "rerun " + ++reruns), step);
        play();
        return String.join(" ", run.started.subList(before, run.started.size())).replaceAll("#\\d+", "");
    }

    private void play() {
        for (run.after(Duration.ofSeconds(1)); !run.running.isEmpty(); run.after(Duration.ofSeconds(1))) {
            String step = run.running.keySet().iterator().next();
            if (step.equals("bad") && run.running.get(step).ref().number() == 1) {
                run.fail(step);
            } else {
                Map<String, String> outputs = new HashMap<>();
                run.running.get(step).wanted().forEach(name -> outputs.put(name.equals("*") ? "any" : name, step));
                run.end(step, Outcome.succeeded(outputs));
            }
        }
    }

    private List<String> warnings() {
        return run.engine.status().warnings();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {}                                  | {}                                  | bad
            {}                                  | {script: ./y}                       | bad
            {}                                  | {forEach: [p, q]}                   | a[0] a[1] b bad
            {forEach: [p, q]}                   | {}                                  | a b bad
            {}                                  | {pipeline: i.yaml}                  | a/x b bad
            {pipeline: i.yaml}                  | {}                                  | a b bad
            {}                                  | {spark: {sql: select 1}}            | a b bad
            {forEach: [p]}                      | {forEach: [p], pipeline: i.yaml}    | a[0]/x b bad
            {forEach: [p, q]}                   | {forEach: [p, q], parallelism: 1}   | bad
            {forEach: [p, q]}                   | {forEach: [p, Q, r]}                | a[1] a[2] b bad
            {forEach: [p, q]}                   | {forEach: [p]}                      | b bad
            {forEach: []}                       | {forEach: [p]}                      | a[0] b bad
            {forEach: [p, q], if: item == 'p'}  | {forEach: [p, q]}                   | a[1] b bad
            {}                                  | {outputs: v}                        | a b bad
            {outputs: [v, w]}                   | {outputs: v}                        | bad
            """)
    void aSucceededStepRunsAgainOnlyIfItsResultCannotStand(String before, String after, String started) {
        String pipeline = "steps: {a: %s, b: {needs: a}, bad: {needs: b}, other: {}}";
        first(pipeline.formatted(before));
        assertThat(rerun(pipeline.formatted(after), null)).isEqualTo(started);
        assertThat(run.outcome()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aStepThatBecomesAFanOutGivesAFullList() {
        String reader = ", bad: {needs: a}}\noutputs: {all: '${{ steps.a.outputs.v }}'}";
        first("steps: {a: {}" + reader);
        rerun("steps: {a: {forEach: [p, q]}" + reader, null);
        assertThat(run.engine.status().outputs()).containsEntry("all", "[\"a[0]\",\"a[1]\"]");
        assertThat(warnings())
                .containsExactly(
                        "'a' is run again, with what follows it: it was a container and is now a container with forEach");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {}                | steps.a.outputs.v       | a bad         | a
            {forEach: [p, q]} | steps.a.outputs.v       | a[0] a[1] bad | ["a[0]","a[1]"]
            {}                | toJson(steps.a.outputs) | a bad         | {"any":"a"}
            """)
    void anOutputThatNothingReadBeforeIsAskedFor(String step, String expression, String started, String value) {
        String pipeline = "steps: {a: " + step + ", bad: {needs: a}}";
        first(pipeline);
        assertThat(rerun(pipeline + "\noutputs: {v: '${{ " + expression + " }}'}", "bad"))
                .isEqualTo(started);
        assertThat(run.engine.status().outputs()).containsEntry("v", value);
    }

    @Test
    void aStepThatWasMendedToGiveItsOutputRunsAgain() {
        String pipeline = "steps: {a: {script: %s}, b: {needs: a, args: ['${{ steps.a.outputs.v }}']}}";
        run = new Simulation(DEFAULTS + pipeline.formatted("./silent")).finish();
        assertThat(rerun(pipeline.formatted("./mended"), null)).isEqualTo("a b");
    }

    @Test
    void aScriptsSuccessIsNoApproval() {
        first("steps: {a: {}, bad: {needs: a}}");
        assertThat(rerun("steps: {a: {approval: {}}, bad: {needs: a}}", null)).isEmpty();
        assertThat(run.step("a").awaitsApproval()).isTrue();
    }

    @Test
    void aSkippedStepThatIsNowWantedRunsBeforeItsReader() {
        String pipeline = "steps: {a: {forEach: [p], if: '%s'}, b: {needs: a, if: always()}}";
        first(pipeline.formatted("false"));
        assertThat(rerun(pipeline.formatted("true"), null)).isEqualTo("a[0] b");
    }

    @Test
    void aSubPipelineIsHeldUpToItsNewFile() {
        first(SUB);
        files.put("i.yaml", DEFAULTS + "steps: {x: {}}\noutputs: {v: '${{ steps.x.outputs.v }}', fixed: f}");
        assertThat(rerun(SUB, null)).isEqualTo("a/x bad");
        assertThat(run.step("a").outputs()).isEqualTo(Map.of("v", "a/x", "fixed", "f"));

        files.put("i.yaml", files.get("i.yaml").replace("fixed: f", "fixed: f, more: m"));
        assertThat(rerun(SUB, "bad")).isEqualTo("bad");
        assertThat(run.step("a").outputs()).containsEntry("more", "m");

        files.put("i.yaml", files.get("i.yaml") + "\nfinally: {z: {}}");
        assertThat(rerun(SUB, null)).isEqualTo("a/z");
        assertThat(run.engine.status().steps()).allMatch(step -> step.phase() == Phase.Succeeded);
    }

    @Test
    void newParametersReachTheItemsOfASubPipeline() {
        files.put(
                "i.yaml", DEFAULTS + "params: {n: {type: integer}}\nsteps: {x: {forEach: {range: '${{ params.n }}'}}}");
        String pipeline = SUB.replace("i.yaml", "{file: i.yaml, params: {n: %d}}");
        first(pipeline.formatted(1));
        assertThat(rerun(pipeline.formatted(2), null)).isEqualTo("a/x[1] bad");
    }

    @Test
    void aStepThatWasDroppedAndComesBackStartsAfresh() {
        first("steps: {a: {}, bad: {}}");
        rerun("steps: {b: {}}", null);
        assertThat(warnings()).containsExactly("'bad' had failed, and the new definition leaves it out");
        assertThat(rerun("steps: {a: {forEach: [p]}, b: {}}", null)).isEqualTo("a[0]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            "a: {args: ['${{ params.day }}']}"                             | a
            "a: {forEach: [x, y], env: {DAY: '${{ params.day }}'}}"        | a
            "a: {if: params.day == 'mon'}"                                 | a
            "a: {pipeline: {file: i.yaml, params: {p: '${{ params.day }}'}}}" | a/x
            """)
    void aResultOfAnotherParameterIsNamed(String step, String named) {
        files.put("i.yaml", DEFAULTS + "params: {p: ''}\nsteps: {x: {args: ['${{ params.p }}']}, y: {}}");
        String yaml = "params: {day: %s, top: 1}\nsteps: {%s, other: {args: ['${{ params.top }}']}, bad: {}}";
        first(yaml.formatted("mon", step));

        assertThat(rerun(yaml.formatted("tue", step), null)).isEqualTo("bad");
        assertThat(warnings()).singleElement().asString().endsWith("--step: " + named);
    }

    @Test
    void aResultFromBeforeAConditionIsNamed() {
        first("steps: {a: {forEach: [x, y]}, bad: {}}");

        assertThat(rerun("steps: {a: {forEach: [x, y], if: item != 'y'}, bad: {}}", null))
                .isEqualTo("bad");
        assertThat(warnings()).singleElement().asString().endsWith("--step: a");
    }

    @Test
    void resultsThatAreKeptThoughTheyMayBeOutOfDateAreNamed() {
        first("steps: {a: {}, b: {}, bad: {}}");
        assertThat(rerun("steps: {a: {script: ./y}, added: {}, b: {needs: added}, bad: {}}", null))
                .isEqualTo("added bad");
        assertThat(warnings())
                .satisfiesExactly(
                        edited -> assertThat(edited).contains("have changed").endsWith(": a"),
                        overtaken ->
                                assertThat(overtaken).startsWith("'b' keeps a result from before its need 'added'"));
    }

    @Test
    void resultsOfOtherParametersAreNamed() {
        String pipeline = """
                params: {day: {default: %s}, days: {default: '7'}}
                steps:
                  a: {args: ['${{ params.day }}']}
                  b: {args: ['${{ params.days }}']}
                  bad: {args: ['${{ params.day }}']}
                """;
        first(pipeline.formatted("monday"));
        assertThat(rerun(pipeline.formatted("tuesday"), null)).isEqualTo("bad");
        assertThat(warnings())
                .singleElement()
                .asString()
                .contains("other parameters")
                .endsWith(": a");
    }

    @Test
    void anotherPipelinesDefinitionIsRefused() {
        first("steps: {bad: {}}");
        assertThatThrownBy(() -> run.rerunClosed(
                        Simulation.setup("name: q\n" + DEFAULTS + "steps: {bad: {}}", files, "second"), null))
                .isInstanceOf(BadValue.class)
                .hasMessageContaining("of the pipeline 'q', and the run is of 'p'");
    }

    @Test
    void aWorkspaceThatIsGoneIsFilledByTheStepsThatNameIt() {
        String pipeline = """
                workspace: 1Gi
                steps:
                  unrelated: {}
                  write: {needs: unrelated, %s}
                  shipped: {files: job.py}
                  later: {%s}
                  bad: {needs: [write, shipped], %s}
                  read: {needs: later, %s}
                  tell: {needs: read}
                """.formatted(WRITES, WRITES, READS, READS);
        first(pipeline);
        run.shipped.put("job.py", "os.environ['STOKER_WORKSPACE']".getBytes(UTF_8));
        run.hasWorkspace = false;
        assertThat(rerun(pipeline, "tell")).isEqualTo("tell");
        assertThat(warnings()).singleElement().asString().contains("workspace is gone", "an empty one");

        run.hasWorkspace = true;
        assertThat(rerun(pipeline, null)).isEqualTo("shipped write bad");
        assertThat(warnings()).singleElement().asString().endsWith("write, shipped");
        assertThat(rerun(pipeline, "bad")).isEqualTo("bad");
        assertThat(rerun(pipeline, "read")).isEqualTo("later read tell");
    }

    @Test
    void aFanOutOverPathsInTheWorkspaceNeedsItFilled() {
        String pipeline = """
                workspace: 1Gi
                steps:
                  write: {%s}
                  each: {needs: write, forEach: '${{ fromJson(steps.write.outputs.paths) }}', args: ['${{ item }}']}
                """.formatted(WRITES);
        run = new Simulation(DEFAULTS + pipeline)
                .tidy()
                .succeed("write", "paths", "[\"/stoker/workspace/d\"]")
                .fail("each[0]");
        run.hasWorkspace = false;
        run.rerunClosed(Simulation.setup(DEFAULTS + pipeline, files, "first"), null);
        assertThat(run.running).containsOnlyKeys("write");
    }

    @Test
    void aStepUsesTheWorkspaceThatItsSessionNames() {
        String pipeline = """
                workspace: 1Gi
                sessions: {s: {conf: {spark.data: '${{ run.workspace }}'}}}
                steps:
                  write: {%s}
                  query: {needs: write, spark: {session: s, sql: select 1}}
                """.formatted(WRITES);
        run = new Simulation(pipeline).tidy().succeed("write");
        run.hasWorkspace = false;
        run.rerunClosed(Simulation.setup(pipeline, files, "first"), null);
        assertThat(run.running).containsOnlyKeys("write");
    }

    @Test
    void aNewWorkspaceIsFilled() {
        first("steps: {a: {}, bad: {needs: a}}");
        assertThat(rerun("workspace: 1Gi\nsteps: {a: {%s}, bad: {needs: a, %s}}".formatted(WRITES, READS), null))
                .isEqualTo("a bad");
    }

    @Test
    void whereNoStepNamesTheWorkspaceAnyMayHaveFilledIt() {
        String pipeline = "workspace: 1Gi\nsteps: {a: {}, bad: {needs: a}, other: {}}";
        first(pipeline);
        run.hasWorkspace = false;
        assertThat(rerun(pipeline, null)).isEqualTo("a bad");
    }

    @Test
    void aRerunThatWouldOnlySkipItsStepIsRefused() {
        String pipeline =
                "steps: {bad: {}, b: {needs: bad}, c: {needs: b}, handler: {needs: b, if: failure()}, off: {if: 'false'}, d: {needs: off}}";
        first(pipeline);
        assertThatThrownBy(() -> rerun(pipeline, "c")).hasMessageContaining("it needs 'bad', which failed");
        assertThatThrownBy(() -> rerun(pipeline, "d")).hasMessageContaining("it needs 'off', which its condition");
        assertThat(rerun(pipeline, "handler")).isEqualTo("handler");
    }

    @Test
    void anOpenRunIgnoresSuchARerun() {
        first("holdOnFailure: 1h\nsteps: {bad: {}, c: {needs: bad}}\nfinally: {z: {}}");
        run.engine.requestRerun(new Rerun("c"));
        assertThat(run.tidy().started).containsExactly("bad#1", "z#1");
        assertThat(warnings()).singleElement().asString().startsWith("a rerun of 'c' was ignored: it needs 'bad'");
    }

    @Test
    void aRerunWithNothingToDoIsNoNewsForWebhooks() {
        first("steps: {a: {}}\noutputs: {v: old}");
        assertThat(rerun("steps: {a: {}}\noutputs: {v: new}", null)).isEmpty();
        assertThat(run.state.notified).contains(Notify.SUCCESS);
        assertThat(run.engine.status().outputs()).containsEntry("v", "new");
    }
}
