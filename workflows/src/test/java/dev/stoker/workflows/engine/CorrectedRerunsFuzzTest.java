package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.fuzz.Fuzzing;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AddLifecycleHook;

/** A run that fails, is cancelled or is terminated, and is then rerun with other files, ends as a new run of the last would. */
@AddLifecycleHook(Fuzzing.class)
class CorrectedRerunsFuzzTest {
    private static final List<String> ITEMS = List.of("[]", "[p]", "[p, q]", "[q, p]", "[p, q, r]");

    @Property(tries = 300)
    void aRerunEndsAsANewRunWould(@ForAll long seed) {
        Random random = new Random(seed);
        Simulation run = new Simulation(new RunState(setup(random, "first")));
        Setup last = run.state.setup;
        for (int rerun = random.nextInt(3); rerun >= 0; rerun--) {
            play(run, random, random.nextInt(25));
            run.stopping.clear();
            run.removing.clear();
            last = setup(random, "rerun " + rerun);
            run.rerunClosed(last, null);
        }
        Simulation fresh = new Simulation(new RunState(last));
        for (Simulation each : List.of(run, fresh)) {
            for (each.tidy(); !each.running.isEmpty(); each.tidy()) {
                succeed(each);
            }
        }

        assertThat(run.outcome()).isEqualTo(Phase.Succeeded);
        assertThat(run.phases()).isEqualTo(fresh.phases());
        assertThat(run.engine.status().outputs())
                .isEqualTo(fresh.engine.status().outputs());
    }

    private static void play(Simulation run, Random random, int turns) {
        for (int turn = 0; turn < turns && !run.tidy().running.isEmpty(); turn++) {
            int dice = random.nextInt(30);
            if (dice == 0) {
                run.engine.cancel();
            } else if (dice < 5) {
                run.fail(run.running.keySet().iterator().next());
            } else {
                succeed(run);
            }
        }
    }

    /** As with printed outputs, only those that are wanted arrive. */
    private static void succeed(Simulation run) {
        AttemptSpec spec = run.running.values().iterator().next();
        Map<String, String> outputs = new HashMap<>();
        spec.wanted()
                .forEach(name ->
                        outputs.put(name, name + spec.ref().step() + spec.task().args()));
        run.end(spec.ref().step(), Outcome.succeeded(outputs));
    }

    private static Setup setup(Random random, String source) {
        String inner = pipeline(random, false);
        return Simulation.setup(pipeline(random, true), Map.of("i.yaml", inner), source);
    }

    private static String pipeline(Random random, boolean outer) {
        StringBuilder yaml = new StringBuilder("defaults: {script: ./x}\nsteps:\n");
        List<String> names = new ArrayList<>();
        StringBuilder reads = new StringBuilder("all");
        for (String name : outer ? List.of("a", "b", "c", "d") : List.of("x", "y")) {
            if (!names.isEmpty() && random.nextInt(5) == 0) {
                continue;
            }
            boolean fanOut = random.nextInt(3) == 0;
            boolean nested = outer && random.nextInt(3) == 0;
            yaml.append("  " + name + ": {needs: "
                    + names.stream().filter(earlier -> random.nextBoolean()).toList()
                    + (fanOut ? ", forEach: " + ITEMS.get(random.nextInt(ITEMS.size())) : "")
                    + (nested ? ", pipeline: i.yaml" : fanOut ? ", args: ['${{ item }}']" : "") + "}\n");
            names.add(name);
            if (random.nextBoolean()) {
                reads.append(" ${{ steps." + name + ".outputs." + (nested || random.nextBoolean() ? "v" : "w") + " }}");
            }
        }
        return yaml + (random.nextBoolean() ? "finally: {z: {}}\n" : "") + "outputs: {v: '" + reads + "'}";
    }
}
