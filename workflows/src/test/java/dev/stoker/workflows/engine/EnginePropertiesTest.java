package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Random graphs under random failures, cancels, pauses, reruns and continue-as-new. */
class EnginePropertiesTest {
    private static final Map<String, String> INNER =
            Map.of("inner.yaml", "defaults: {script: x}\nsteps: {x: {}, y: {needs: x}}\nfinally: {z: {}}");

    @Property(tries = 1_500, seed = "20261221")
    void needsParallelismAndFinallyHold(@ForAll long seed) {
        new Trial(seed, false).play();
    }

    @Property(tries = 1_500, seed = "20261222")
    void theyHoldUnderRerunsToo(@ForAll long seed) {
        new Trial(seed, true).play();
    }

    @Property(tries = 500, seed = "20261223")
    void aRerunFinishesARunAndRepeatsNoSuccess(@ForAll long seed) {
        Trial trial = new Trial(seed, false);
        trial.playFor(trial.random.nextInt(60));
        Set<String> succeeded = new HashSet<>(trial.succeeded);
        succeeded.removeIf(step -> step.equals("last") || step.endsWith("/z"));
        trial.world.onStart =
                spec -> assertThat(succeeded).doesNotContain(spec.ref().step());
        trial.world.stopping.clear();
        trial.world.removing.clear();
        assertThat(trial.world
                        .rerunClosed(trial.world.state.setup, null)
                        .finish()
                        .outcome())
                .isEqualTo(Phase.Succeeded);
        assertThat(trial.world.engine.status().steps()).allMatch(step -> step.phase() == Phase.Succeeded);
    }

    private static final class Trial {
        final Random random;
        final Simulation world;
        final Map<String, List<String>> needs = new LinkedHashMap<>();
        /** By step, the names of the attempts that must succeed for it to. */
        final Map<String, List<String>> parts = new HashMap<>();

        final Set<String> succeeded = new HashSet<>();
        final int parallelism;
        final boolean reruns;

        Trial(long seed, boolean reruns) {
            this.random = new Random(seed);
            this.reruns = reruns;
            this.parallelism = 1 + random.nextInt(4);
            StringBuilder yaml = new StringBuilder("parallelism: " + parallelism + "\nfailFast: "
                    + (random.nextInt(4) == 0) + "\ntimeout: " + (random.nextInt(4) == 0 ? "20s" : "9d"));
            yaml.append(
                    "\ndefaults: {script: x, retry: {attempts: 2, delay: 5s, disruptions: 1}}\nfinally: {last: {retry: {attempts: 1, disruptions: 0}}}\nsteps:\n");
            for (int i = 0, count = 1 + random.nextInt(9); i < count; i++) {
                String name = "s" + i;
                List<String> own = needs.keySet().stream()
                        .filter(earlier -> random.nextInt(3) == 0)
                        .toList();
                int items = random.nextInt(4) == 0 ? random.nextInt(4) : -1;
                boolean nested = random.nextInt(5) == 0;
                Stream<String> names = items < 0
                        ? Stream.of(name)
                        : IntStream.range(0, items).mapToObj(item -> name + "[" + item + "]");
                parts.put(
                        name,
                        (nested ? names.flatMap(each -> Stream.of(each + "/x", each + "/y", each + "/z")) : names)
                                .toList());
                needs.put(name, own);
                yaml.append("  " + name + ": {needs: " + own
                        + (items < 0 ? "" : ", parallelism: 2, forEach: {range: " + items + "}")
                        + (nested ? ", pipeline: inner.yaml" : "") + "}\n");
            }
            world = new Simulation(yaml.toString(), INNER);
            world.onStart = this::check;
        }

        void check(AttemptSpec spec) {
            String name = spec.ref().step();
            String top = name.split("[\\[/]")[0];
            assertThat(world.running.size()).isLessThan(parallelism);
            assertThat(world.running.keySet().stream()
                            .filter(other -> other.startsWith(top + "[") && !other.contains("/"))
                            .count())
                    .isLessThan(2);
            if (name.equals("last")) {
                assertThat(world.running).isEmpty();
            } else {
                assertThat(world.running).doesNotContainKey("last");
                // A sub-pipeline that a rerun stops still runs its own finally, whatever has become of its needs.
                needs.get(top).stream()
                        .filter(need -> !(reruns && name.endsWith("/z")))
                        .forEach(need ->
                                assertThat(succeeded).as("the needs of " + name).containsAll(parts.get(need)));
            }
            succeeded.remove(name);
        }

        void play() {
            playFor(200);
            world.engine.pause(false);
            for (int turn = 0; !world.finish().engine.isDone(); turn++) {
                assertThat(turn).as(() -> "stuck: " + Json.pretty(world.state)).isLessThan(100);
                world.after(Duration.ofSeconds(10));
            }
            assertThat(world.engine.status().steps())
                    .allMatch(step -> step.phase().ended());
            if (!reruns) {
                assertThat(world.started)
                        .filteredOn(attempt -> attempt.startsWith("last#"))
                        .hasSize(1);
            }
            if (world.outcome() == Phase.Succeeded) {
                assertThat(world.engine.status().steps()).allMatch(step -> step.phase() == Phase.Succeeded);
            }
            world.onStart = spec -> {};
        }

        void playFor(int turns) {
            for (int turn = 0; turn < turns && !world.advance().engine.isDone(); turn++) {
                for (int events = 1 + random.nextInt(3); events > 0; events--) {
                    event(random.nextInt(100));
                }
                if (random.nextInt(8) == 0) {
                    world.continueAsNew();
                }
            }
            world.advance();
            Consumer<AttemptSpec> strict = world.onStart;
            world.onStart = spec -> {
                strict.accept(spec);
                succeeded.add(spec.ref().step());
            };
            world.running.keySet().stream()
                    .filter(step -> turns == 200 && !world.stopping.containsKey(step))
                    .forEach(succeeded::add);
        }

        void event(int dice) {
            if (dice < 50 && !world.running.isEmpty()) {
                String step = pick(world.running.keySet());
                Outcome outcome = dice < 38
                        ? Outcome.succeeded(Map.of())
                        : Outcome.failed(dice < 46 ? Cause.ExitCode : Cause.Evicted, "failed");
                if (outcome.phase() == Phase.Succeeded) {
                    succeeded.add(step);
                }
                world.end(step, outcome);
            } else if (dice < 80 && !world.removing.isEmpty()) {
                world.engine.removed(
                        world.removing.remove(pick(world.removing.keySet())).ref());
            } else if (dice < 90) {
                world.now = world.now.plusSeconds(2);
            } else if (dice < 94) {
                world.engine.pause(dice == 90);
            } else if (dice == 94 && random.nextInt(4) == 0) {
                world.engine.cancel();
            } else if (dice > 95 && reruns) {
                world.engine.requestRerun(new Rerun(dice == 96 ? null : pick(Statuses.names(world.state))));
            }
        }

        String pick(Collection<String> names) {
            return List.copyOf(names).get(random.nextInt(names.size()));
        }
    }
}
