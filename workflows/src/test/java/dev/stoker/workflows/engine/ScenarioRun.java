package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Plays a {@link Scenario}, and checks each attempt that starts against its own record of what has succeeded. */
final class ScenarioRun {
    final Simulation world;

    /** By step or item, the output of its last attempt, if that succeeded. Every attempt gives a different one. */
    final Map<String, String> succeeded = new HashMap<>();

    private final Scenario scenario;
    private boolean rerunRequested;

    ScenarioRun(Scenario scenario) {
        this.scenario = scenario;
        this.world = new Simulation(scenario.yaml(), Scenario.INNER_FILE);
        world.onStart = this::checkStart;
    }

    ScenarioRun playEvents() {
        world.advance();
        for (Scenario.Event event : scenario.events()) {
            if (world.engine.isDone()) {
                break;
            }
            apply(event.action(), event.choice());
            if (!event.batched()) {
                world.advance();
            }
        }
        world.advance();
        return this;
    }

    /** Lets everything succeed from here on, and returns the run's phase. */
    Phase finish() {
        world.engine.pause(false);
        for (int turn = 0; !world.tidy().engine.isDone(); turn++) {
            assertThat(turn).as(() -> "stuck: " + Json.pretty(world.state)).isLessThan(1_000);
            startSession();
            world.tidy();
            if (!runningSteps().isEmpty()) {
                succeed(runningSteps().get(0));
            } else if (!waitingApprovals().isEmpty()) {
                decide(waitingApprovals().get(0), false);
            } else {
                world.now = world.now.plusSeconds(1);
            }
        }
        return world.outcome();
    }

    private void apply(Scenario.Action action, int choice) {
        switch (action) {
            case SUCCEED -> pick(runningSteps(), choice).ifPresent(this::succeed);
            case FAIL -> pick(world.running.keySet(), choice).ifPresent(step -> fail(step, Cause.ExitCode));
            case EVICT -> pick(world.running.keySet(), choice).ifPresent(step -> fail(step, Cause.Evicted));
            case FINISH_STOP -> pick(world.stopping.keySet(), choice).ifPresent(step -> fail(step, Cause.PodDeleted));
            case FINISH_REMOVAL ->
                pick(world.removing.keySet(), choice)
                        .ifPresent(step ->
                                world.engine.removed(world.removing.remove(step).ref()));
            case START_SESSION -> startSession();
            case APPROVE -> pick(waitingApprovals(), choice).ifPresent(step -> decide(step, false));
            case REJECT -> pick(waitingApprovals(), choice).ifPresent(step -> decide(step, true));
            case WAIT -> world.now = world.now.plusSeconds(2);
            case PAUSE -> world.engine.pause(true);
            case RESUME -> world.engine.pause(false);
            case CANCEL -> world.engine.cancel();
            case CONTINUE_AS_NEW -> {
                world.continueAsNew();
                world.advance();
            }
            case RERUN_FAILURES -> rerun(null);
            case RERUN_STEP -> pick(Statuses.names(world.state), choice).ifPresent(this::rerun);
        }
    }

    private void succeed(String step) {
        String output = step + "#" + world.running.get(step).ref().number();
        succeeded.put(step, output);
        world.end(step, Outcome.succeeded(Map.of("v", output)));
    }

    private void fail(String step, Cause cause) {
        world.end(step, Outcome.failed(cause, "failed"));
    }

    private void startSession() {
        AttemptSpec session = world.running.get(Scenario.SESSION);
        if (session != null) {
            world.engine.progress(new Progress(Scenario.SESSION, session.ref().number(), true, null));
        }
    }

    private void decide(String step, boolean reject) {
        if (reject) {
            succeeded.remove(step);
        } else {
            succeeded.put(step, "");
        }
        world.engine.decide(new Decision(step, reject, null, null));
    }

    private void rerun(String step) {
        rerunRequested = true;
        world.engine.requestRerun(new Rerun(step));
    }

    private void checkStart(AttemptSpec spec) {
        String name = spec.ref().step();
        if (name.equals(Scenario.SESSION)) {
            return;
        }
        assertThat(runningSteps()).hasSizeLessThan(scenario.parallelism());
        if (name.equals("last")) {
            assertThat(runningSteps()).isEmpty();
            return;
        }
        assertThat(runningSteps()).doesNotContain("last");
        String step = name.split("[\\[/]")[0];
        assertThat(runningSteps())
                .filteredOn(other -> other.startsWith(step + "[") && !other.contains("/"))
                .hasSizeLessThan(2);
        int position = Integer.parseInt(step.substring(1));
        // A sub-pipeline that a rerun stops still runs its own finally, whatever has become of its needs.
        if (!(rerunRequested && name.endsWith("/z"))) {
            for (int need : scenario.needsOf(position)) {
                assertThat(succeeded.keySet()).as("the needs of " + name).containsAll(scenario.partsOf(need));
            }
        }
        Scenario.Kind kind = scenario.steps().get(position).kind();
        if (kind == Scenario.Kind.SCRIPT) {
            assertThat(spec.task().args())
                    .as("the outputs that " + name + " reads")
                    .isEqualTo(scenario.readBy(position).stream()
                            .map(succeeded::get)
                            .toList());
        } else if (kind == Scenario.Kind.IN_SESSION) {
            assertThat(spec.session().ref())
                    .isEqualTo(world.running.get(Scenario.SESSION).ref());
        }
        succeeded.remove(name);
    }

    private List<String> runningSteps() {
        return world.running.keySet().stream()
                .filter(name -> !name.equals(Scenario.SESSION))
                .toList();
    }

    private List<String> waitingApprovals() {
        return world.engine.status().steps().stream()
                .filter(StepStatus::awaitsApproval)
                .map(StepStatus::name)
                .toList();
    }

    private static Optional<String> pick(Collection<String> names, int choice) {
        return names.isEmpty()
                ? Optional.empty()
                : Optional.of(List.copyOf(names).get(choice % names.size()));
    }
}
