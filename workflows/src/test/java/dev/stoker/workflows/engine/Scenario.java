package dev.stoker.workflows.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;

/** A random pipeline and what happens to its run. Every part is a plain value, so that jqwik can shrink a failure. */
record Scenario(int parallelism, boolean failFast, boolean shortTimeout, List<StepShape> steps, List<Event> events) {
    static final String SESSION = "session:s";
    static final Map<String, String> INNER_FILE =
            Map.of("inner.yaml", "defaults: {script: x}\nsteps: {x: {}, y: {needs: x}}\nfinally: {z: {}}");

    private static final int MAX_STEPS = 9;

    enum Kind {
        SCRIPT,
        IN_SESSION,
        APPROVAL,
        SUB_PIPELINE
    }

    /**
     * One step, which is named after its position.
     *
     * @param needs the positions of the steps that it needs; those that do not come before it are ignored
     * @param items the size of its fan-out, or null if it has none
     */
    record StepShape(Kind kind, Set<Integer> needs, Integer items) {
        boolean givesOneOutput() {
            return kind == Kind.SCRIPT && items == null;
        }
    }

    enum Action {
        SUCCEED,
        FINISH_REMOVAL,
        START_SESSION,
        APPROVE,
        WAIT,
        FAIL,
        EVICT,
        FINISH_STOP,
        REJECT,
        CONTINUE_AS_NEW,
        PAUSE,
        RESUME,
        CANCEL,
        RERUN_FAILURES,
        RERUN_STEP
    }

    /**
     * Something that happens to the run.
     *
     * @param choice picks among the steps that the action could apply to
     * @param batched whether the next event reaches the engine before it has acted on this one
     */
    record Event(Action action, int choice, boolean batched) {}

    static Arbitrary<Scenario> any(boolean withReruns, int maxEvents) {
        Arbitrary<StepShape> step = Combinators.combine(
                        Arbitraries.frequency(
                                Tuple.of(5, Kind.SCRIPT),
                                Tuple.of(2, Kind.IN_SESSION),
                                Tuple.of(1, Kind.APPROVAL),
                                Tuple.of(2, Kind.SUB_PIPELINE)),
                        Arbitraries.integers().between(0, MAX_STEPS - 2).set().ofMaxSize(3),
                        Arbitraries.integers().between(0, 3).injectNull(0.75))
                .as(StepShape::new);
        Arbitrary<Event> event = Combinators.combine(
                        actions(withReruns), Arbitraries.integers().between(0, 50), rarely())
                .as(Event::new);
        return Combinators.combine(
                        Arbitraries.integers().between(1, 4),
                        rarely(),
                        rarely(),
                        step.list().ofMinSize(1).ofMaxSize(MAX_STEPS),
                        event.list().ofMaxSize(maxEvents).withSizeDistribution(RandomDistribution.uniform()))
                .as(Scenario::new);
    }

    private static Arbitrary<Boolean> rarely() {
        return Arbitraries.frequency(Tuple.of(3, false), Tuple.of(1, true));
    }

    private static Arbitrary<Action> actions(boolean withReruns) {
        List<Tuple.Tuple2<Integer, Action>> weights = new ArrayList<>();
        for (Action action : Action.values()) {
            int weight =
                    switch (action) {
                        case SUCCEED, FINISH_REMOVAL -> 80;
                        case START_SESSION, APPROVE, WAIT, FINISH_STOP -> 24;
                        case FAIL, CONTINUE_AS_NEW -> 16;
                        case EVICT, RESUME -> 8;
                        case REJECT, PAUSE -> 3;
                        case CANCEL -> 1;
                        case RERUN_FAILURES, RERUN_STEP -> withReruns ? 8 : 0;
                    };
            if (weight > 0) {
                weights.add(Tuple.of(weight, action));
            }
        }
        return Arbitraries.frequency(weights);
    }

    List<Integer> needsOf(int position) {
        return steps.get(position).needs().stream()
                .filter(need -> need < position)
                .sorted()
                .toList();
    }

    /** The steps whose output a script at this position takes as its arguments. */
    List<String> readBy(int position) {
        return needsOf(position).stream()
                .filter(need -> steps.get(need).givesOneOutput())
                .map(need -> "s" + need)
                .toList();
    }

    /** The names of all that must succeed for the step at this position to succeed. */
    List<String> partsOf(int position) {
        StepShape step = steps.get(position);
        String name = "s" + position;
        Stream<String> names = step.items() == null
                ? Stream.of(name)
                : IntStream.range(0, step.items()).mapToObj(item -> name + "[" + item + "]");
        if (step.kind() == Kind.SUB_PIPELINE) {
            return names.flatMap(each -> Stream.of(each + "/x", each + "/y", each + "/z"))
                    .toList();
        }
        return names.toList();
    }

    String yaml() {
        StringBuilder yaml = new StringBuilder("""
                parallelism: %d
                failFast: %b
                timeout: %s
                defaults: {retry: {attempts: 2, delay: 5s, disruptions: 1}}
                finally: {last: {script: x, retry: {attempts: 1, disruptions: 0}}}
                """.formatted(parallelism, failFast, shortTimeout ? "20s" : "9d"));
        if (steps.stream().anyMatch(step -> step.kind() == Kind.IN_SESSION)) {
            yaml.append("sessions: {s: {}}\n");
        }
        yaml.append("steps:\n");
        for (int position = 0; position < steps.size(); position++) {
            Integer items = steps.get(position).items();
            List<String> needs =
                    needsOf(position).stream().map(need -> "s" + need).toList();
            String forEach = items == null ? "" : ", parallelism: 2, forEach: {range: " + items + "}";
            yaml.append("  s%d: {needs: %s, %s%s}\n".formatted(position, needs, task(position), forEach));
        }
        return yaml.toString();
    }

    private String task(int position) {
        return switch (steps.get(position).kind()) {
            case SCRIPT ->
                "script: x, outputs: [v], args: "
                        + readBy(position).stream()
                                .map(step -> "'${{ steps." + step + ".outputs.v }}'")
                                .toList();
            case IN_SESSION -> "spark: {session: s, sql: x}";
            case APPROVAL -> "approval: {}";
            case SUB_PIPELINE -> "pipeline: inner.yaml";
        };
    }

    @Override
    public String toString() {
        return yaml() + events;
    }
}
