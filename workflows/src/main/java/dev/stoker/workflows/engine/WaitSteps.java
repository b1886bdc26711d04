package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Wait;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.Upstream;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rules of wait steps. A wait for a time is a timer. For any other, the workflow takes looks from here, has a worker
 * make them, and reports the standings.
 */
public final class WaitSteps {
    private static final String WAITING = "waiting: ";
    private static final int MAX_MESSAGE = 500;

    private final RunState state;
    private final Effects effects;
    private final Timers timers;
    private final AttemptSpecs specs;
    private final Flow flow;
    private final LookQueue looks = new LookQueue();

    WaitSteps(RunState state, Effects effects, Timers timers, AttemptSpecs specs, Flow flow) {
        this.state = state;
        this.effects = effects;
        this.timers = timers;
        this.specs = specs;
        this.flow = flow;
    }

    /** Whether any wait that needs looks is open. */
    public boolean anyOpen() {
        return !looks.isEmpty();
    }

    /** Makes a step's wait due for a look, or with no step all. One that is not open is ignored. */
    public void wake(@Nullable String step) {
        looks.wake(step);
    }

    /** The waits to look at now, if any. It gives no more until {@link #looked} has answered them. */
    public List<WaitSpec> takeLook() {
        return looks.take(effects.now());
    }

    /** When {@link #takeLook} will have something though nothing wakes it. */
    public Optional<Instant> nextRetry() {
        return looks.nextRetry();
    }

    /** Takes one standing for each wait of the last look, in their order. */
    public void looked(List<Standing> standings) {
        looks.answered(
                standings,
                effects.now(),
                (step, standing) -> apply(requireNonNull(flow.tree().find(step)), standing));
    }

    /** What triggered the run, and what met its waits. */
    public List<Upstream> upstream() {
        Stream<Upstream> ofWaits = flow.tree()
                .root
                .allNodes()
                .filter(node -> node.is(Phase.Succeeded))
                .flatMap(node -> node.record.waiting().upstream().stream());
        return Stream.concat(requireNonNullElse(state.setup.origin(), Origin.NONE).upstream().stream(), ofWaits)
                .distinct()
                .toList();
    }

    /** Throws {@link BadValue}. */
    void start(StepNode node) {
        Task task = specs.task(node);
        Wait wait = requireNonNull(task.waitFor());
        Instant now = effects.now();
        Duration timer = task.timeout();
        Optional<Instant> end = WaitSpecs.end(wait, state.setup.facts(), now);
        if (end.isPresent()) {
            Duration length = Duration.between(now, end.get());
            if (timer == null || length.compareTo(timer) <= 0) {
                node.record.waiting().setMetByTimer(true);
                timer = length;
            }
            show(
                    node,
                    "until "
                            + DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(end.get()
                                    .truncatedTo(ChronoUnit.SECONDS)
                                    .atZone(state.setup.facts().zone())));
        } else {
            WaitSpec spec = WaitSpecs.of(node.name, wait, state.setup.facts());
            looks.add(spec);
            show(node, WaitSpecs.describe(spec));
        }
        node.record.start(now);
        if (timer != null) {
            timers.startTimeout(node.name, timer);
        }
    }

    /** Resumes a wait that had begun before this tree was built. What its fields read has not changed since. */
    void resume(StepNode node) {
        Wait wait = requireNonNull(specs.task(node).waitFor());
        if (wait.duration() == null && wait.until() == null) {
            looks.add(WaitSpecs.of(node.name, wait, state.setup.facts()));
        }
    }

    /** Forgets the waits of a tree that is being replaced. */
    void clear() {
        looks.clear();
    }

    void ended(StepNode node) {
        looks.remove(node.name);
    }

    void timerFired(StepNode node) {
        if (node.record.waiting().metByTimer()) {
            flow.end(node, Outcome.succeeded(Map.of()));
        } else {
            String timeout = Durations.format(requireNonNull(specs.task(node).timeout()));
            flow.end(
                    node,
                    Outcome.failed(
                            Cause.Timeout, "its timeout of " + timeout + " passed while " + node.record.message()));
        }
    }

    private void apply(StepNode node, Standing standing) {
        switch (standing.verdict()) {
            case MET -> {
                node.record.waiting().setUpstream(standing.upstream());
                flow.end(
                        node, AttemptOutcomes.requireDeclaredOutputs(node.step, Outcome.succeeded(standing.outputs())));
            }
            case REFUSED -> flow.end(node, Outcome.failed(Cause.Misconfigured, standing.message()));
            case WAITING, UNKNOWN -> show(node, standing.message());
        }
    }

    private static void show(StepNode node, String standing) {
        node.record.setMessage(WAITING + Texts.cut(standing, MAX_MESSAGE));
    }
}
