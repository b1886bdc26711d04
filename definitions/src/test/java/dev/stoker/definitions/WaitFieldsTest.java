package dev.stoker.definitions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.WaitValues;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WaitFieldsTest {
    /** The last part of each row is what the one error points at. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
   steps: {a: {wait: {}}} | exactly one of | wait
   steps: {a: {wait: {previous: false}}} | exactly one of | wait
   steps: {a: {wait: {for: 1m, event: e}}} | give each a step | for
   steps: {a: {wait: {for: 1m}, retry: 2}} | does not apply | retry
   steps: {a: {wait: {event: e, date: 2026-01-01}}} | write match | date
   steps: {a: {wait: {file: /a, match: {k: v}}}} | goes with 'event' | match
   steps: {a: {wait: {event: e, every: 1m}}} | goes with 'file' | every
   steps: {a: {wait: {file: /a, every: 500ms}}} | shortest period | 500ms
   steps: {a: {wait: {file: ready}}} | not an absolute path | ready
   steps: {a: {wait: {file: 'gs://b/${{ run.date }}'}}} | not an absolute path | 'gs
   steps: {a: {wait: {file: '/a/../${{ run.date }}'}}} | has '..' | '/a
   steps: {a: {wait: {pipeline: q, date: 2026-01-01, dates: 2026-01-02}}} | only one of | dates
   steps: {a: {wait: {pipeline: q, dates: []}}} | the list is empty | dates
   steps: {a: {wait: {pipeline: q, dates: [2026-01-01, monday]}}} | not a date | monday
   steps: {a: {wait: {pipeline: q, time: '2026-01-01T06:00'}}} | with an offset | '2026
   steps: {a: {wait: {until: '25:00'}}} | not a time | '25
   steps: {a: {wait: {pipeline: p}}} | its own success | p}
   steps: {a: {wait: {pipeline: p, date: '${{ run.date }}'}}} | its own success | p,
   steps: {a: {wait: {previous: true}}} | has no schedule | previous
   steps: {a: {wait: {event: e, match: {date: today}}}} | not a date | today
   steps: {a: {wait: {for: 1m}, outputs: path}} | gives no output | path
   steps: {a: {wait: {file: /a}, emits: {e: {k: '${{ outputs.pth }}'}}}} | did you mean 'path' | '$
   steps: {a: {wait: {for: 1m}}, b: {needs: a, command: ['${{ steps.a.outputs.x }}']}} | has no output | '$
   steps: {a: {script: x, emits: {e: {date: today}}}} | not a date | today
   steps: {a: {script: x, emits: {e: {a b: c}}}} | is not a name | a b
   steps: {a: {command: ['${{ outputs.x }}']}} | unknown name 'outputs' | '$
   steps: {a: {command: ['${{ run.events.e.k }}']}} | with a trigger of events | '$
   trigger: {events: sales}, steps: {a: {command: ['${{ run.events.sale.k }}']}} | did you mean 'sales' | '$
   trigger: {events: e}, schedule: '@daily', steps: {a: {script: x}} | not both | trigger
   trigger: {events: e, pipelines: q}, steps: {a: {script: x}} | exactly one of | trigger
   trigger: {events: [e, f]}, steps: {a: {script: x}} | need 'by' | events
   trigger: {pipelines: q, by: region}, steps: {a: {script: x}} | joined by date | by
   trigger: {pipelines: [q, q]}, steps: {a: {script: x}} | twice | q]
   trigger: {pipelines: [p]}, steps: {a: {script: x}} | trigger itself | p]
   notify: [{when: late, secret: s}], steps: {a: {script: x}} | due: 3h | late
   schedule: {cron: '@daily', afterPrevious: true}, steps: {after-previous: {script: x}} | another name | after-
   """)
    void aMistakeIsPointedAt(String fields, String message, String place) {
        String yaml = "{name: p, " + fields + "}";
        Problem problem = Pipelines.problems(yaml).get(0);

        assertThat(problem.isError()).isTrue();
        assertThat(problem.message() + "; " + problem.hint()).contains(message);
        assertThat(yaml.substring(problem.column() - 1)).startsWith(place);
    }

    @ParameterizedTest
    @CsvSource({
        "06:30, 2026-03-29T04:30:00Z",
        "2:30, 2026-03-29T01:30:00Z",
        "2026-01-02T06:30, 2026-01-02T05:30:00Z",
        "2026-01-02 06:30:15, 2026-01-02T05:30:15Z",
        "2026-01-02T06:30:00-05:00, 2026-01-02T11:30:00Z"
    })
    void untilIsInThePipelinesZone(String text, Instant expected) {
        assertThat(WaitValues.until(text, LocalDate.of(2026, 3, 29), ZoneId.of("Europe/Paris")))
                .isEqualTo(expected);
    }

    @Test
    void aWaitInheritsNoTimeout() {
        Loaded loaded = Pipelines.load("name: p\ndefaults: {timeout: 1m, image: i}\nsteps: {a: {wait: {for: 1h}}}");

        assertThat(loaded.definition().pipeline().steps().get("a").task()).containsOnlyKeys("wait");
    }

    @Test
    void outputsIsAVariableOnlyInEmits() {
        Loaded loaded = Pipelines.load("""
    name: p
    steps:
      make-outputs: {command: ["${{ [{'a': 3}].map(outputs, outputs.a-1)[0] }}"]}
      b:
        needs: make-outputs
        command: [x]
        emits:
          e: {own: "${{ int(outputs.row-count) + 1 }}", other: "${{ steps.make-outputs.outputs.k }}"}
          f: {macro: "${{ [1].map(outputs, outputs + 1) }}"}
    """);

        assertThat(Pipelines.task(loaded, "make-outputs").command()).containsExactly("2");
        assertThat(loaded.definition().file("").reads())
                .isEqualTo(Map.of("b", List.of("row-count"), "make-outputs", List.of("k")));
    }

    @Test
    void aDefaultThatReadsEventsIsUnknownUntilThereIsARun() {
        Loaded loaded = Pipelines.load("""
    name: p
    trigger: {events: [e]}
    params: {rows: {type: integer, default: "${{ run.events.e.rows }}"}, twice: {default: "${{ params.rows * 2 }}"}}
    steps: {a: {script: x}}
    """);
        RunFacts triggered = RunFacts.SAMPLE.withEvents(loaded.definition(), Map.of("e", Map.of("rows", "4")));
        RunFacts byHand = RunFacts.SAMPLE.withEvents(loaded.definition(), Map.of());

        assertThat(loaded.params(Map.of(), RunFacts.SAMPLE)).isEmpty();
        assertThat(loaded.params(Map.of(), triggered)).isEqualTo(Map.of("rows", 4L, "twice", "8"));
        assertThat(loaded.params(Map.of("rows", "1"), byHand)).containsEntry("twice", "2");
        assertThatThrownBy(() -> loaded.params(Map.of(), byHand))
                .hasMessageContaining("none of its trigger's events had come");
    }

    @Test
    void afterPreviousComesBeforeEveryStep() {
        Pipeline pipeline = Pipelines.load("""
    name: p
    schedule: {cron: "@daily", afterPrevious: true}
    steps: {a: {script: x}, b: {needs: a, script: x}}
    finally: {c: {script: x}}
    """).definition().pipeline();

        assertThat(pipeline.allSteps().values())
                .extracting(Step::needs)
                .containsExactly(List.of(), List.of("after-previous"), List.of("a"), List.of());
        assertThat(pipeline.steps().get("after-previous").kind().tag()).isEqualTo(StepKind.Tag.WAIT);
    }
}
