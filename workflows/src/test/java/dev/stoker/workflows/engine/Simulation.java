package dev.stoker.workflows.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A world for the engine, in which a test decides what ends when, and how. */
public final class Simulation implements Effects {
    final Map<String, AttemptSpec> running = new LinkedHashMap<>();
    final Map<String, Removal> removing = new LinkedHashMap<>();
    final Map<String, Removal> stopping = new LinkedHashMap<>();
    /** Each attempt as it first starts, like "a#1". */
    final List<String> started = new ArrayList<>();

    /** By step, how many attempts were said to follow it when it was last ordered. */
    final Map<String, Integer> foretold = new LinkedHashMap<>();

    /** The files that a rerun ships. */
    final Map<String, byte[]> shipped = new LinkedHashMap<>();

    RunState state;
    Engine engine;
    Instant now = Instant.EPOCH;
    /** Whether a closed run's workspace is still there for its rerun. */
    boolean hasWorkspace = true;

    Consumer<AttemptSpec> onStart = spec -> {};

    Simulation(String yaml) {
        this(yaml, Map.of());
    }

    Simulation(String yaml, Map<String, String> files) {
        this(new RunState(setup(yaml, files, "first")));
    }

    Simulation(RunState first) {
        state = first;
        engine = new Engine(state, this);
    }

    static Simulation onKubernetes(String yaml) {
        Simulation run = new Simulation(yaml);
        run.state = new RunState(setup(yaml, Map.of(), "first", "kubernetes"));
        run.engine = new Engine(run.state, run);
        return run;
    }

    public static Setup setup(String yaml, Map<String, String> files, String source) {
        return setup(yaml, files, source, "local");
    }

    private static Setup setup(String yaml, Map<String, String> files, String source, String on) {
        Loaded loaded = Loader.load(new Request(
                "p.yaml",
                yaml.startsWith("name:") ? yaml : "name: p\n" + yaml,
                (path, limit) -> ("name: inner\n" + files.get(path)).getBytes(UTF_8),
                null,
                null));
        return new Setup(
                new RunRef("r", "key", "p", on, null),
                loaded.definition(),
                null,
                Map.of(),
                loaded.params(Map.of(), RunFacts.SAMPLE),
                Instant.EPOCH,
                source,
                "",
                null,
                false);
    }

    @Override
    public Instant now() {
        return now;
    }

    @Override
    public boolean usesChange(String change) {
        return true;
    }

    @Override
    public void run(AttemptSpec spec, int following) {
        String step = spec.ref().step();
        foretold.put(step, following);
        if (spec.adopted()) {
            assertThat(running.get(step).ref()).isEqualTo(spec.ref());
            return;
        }
        assertThat(running).as("a second attempt beside the first").doesNotContainKey(step);
        assertThat(removing).as("an attempt before the last one is gone").doesNotContainKey(step);
        assertThat(started).doesNotContain(step + "#" + spec.ref().number());
        onStart.accept(spec);
        running.put(step, spec);
        started.add(step + "#" + spec.ref().number());
    }

    @Override
    public void stop(Removal removal) {
        stopping.put(removal.ref().step(), removal);
    }

    @Override
    public void remove(Removal removal) {
        removing.put(removal.ref().step(), removal);
    }

    Simulation advance() {
        for (int batches = 0; engine.advance(); batches++) {
            assertThat(batches).isLessThan(1_000);
        }
        return this;
    }

    /** Ends an attempt, and leaves its removal to come. */
    void end(String step, Outcome outcome) {
        Removal stopped = stopping.remove(step);
        AttemptSpec spec = running.remove(step);
        engine.ended(spec == null ? stopped.ref() : spec.ref(), outcome);
    }

    Simulation succeed(String step, String... output) {
        end(step, Outcome.succeeded(output.length == 0 ? Map.of() : Map.of(output[0], output[1])));
        return tidy();
    }

    Simulation fail(String step) {
        end(step, Outcome.failed(Cause.ExitCode, "exited with code 1").withExitCode(1));
        return tidy();
    }

    /** Lets every stop and removal that was ordered finish. */
    Simulation tidy() {
        for (advance(); !stopping.isEmpty() || !removing.isEmpty(); advance()) {
            List.copyOf(stopping.keySet()).forEach(step -> end(step, Outcome.failed(Cause.PodDeleted, "deleted")));
            List.copyOf(removing.keySet())
                    .forEach(step -> engine.removed(removing.remove(step).ref()));
        }
        return this;
    }

    Simulation after(Duration wait) {
        now = now.plus(wait);
        return tidy();
    }

    /** Lets everything that starts succeed. */
    Simulation finish() {
        for (tidy(); !running.isEmpty(); ) {
            succeed(running.keySet().iterator().next());
        }
        return this;
    }

    void continueAsNew() {
        engine.settle();
        state = Json.read(Json.write(state), RunState.class);
        stopping.clear();
        removing.clear();
        engine = new Engine(state, this);
    }

    /** Closes the run where it stands, and reruns it in a new execution. */
    Simulation rerunClosed(Setup setup, String step) {
        RunState last = Json.read(Json.write(state), RunState.class);
        state = Resumption.of(last, setup, List.of(new Rerun(step)), shipped, hasWorkspace, now);
        running.clear();
        engine = new Engine(state, this);
        engine.requestRerun(new Rerun(step));
        return tidy();
    }

    Phase outcome() {
        assertThat(engine.isDone()).as(() -> Json.pretty(engine.status())).isTrue();
        return state.root().phase();
    }

    StepStatus step(String name) {
        return engine.status().step(name).orElseThrow();
    }

    String phases() {
        return engine.status().steps().stream()
                .map(step -> step.name() + ":" + step.phase())
                .collect(joining(" "));
    }
}
