package dev.stoker.worker.sweep;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Runner;
import dev.stoker.activities.executions.Executions;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.RunRef;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides which of a runner's objects may be removed: those of closed runs that are not being kept. The objects are
 * listed before Temporal is asked, so those of a run that starts meanwhile are never among them.
 */
public final class LeftoverFinder {
    private static final Logger LOG = LoggerFactory.getLogger(LeftoverFinder.class);

    private final Predicate<RunRef> closedInTemporal;
    private final Clock clock;

    public LeftoverFinder(Executions executions, Clock clock) {
        this(run -> executions.closedAt(run).isPresent(), clock);
    }

    LeftoverFinder(Predicate<RunRef> closedInTemporal, Clock clock) {
        this.closedInTemporal = closedInTemporal;
        this.clock = clock;
    }

    /** Throws if Temporal or the runner cannot be asked. */
    public List<Leftover> find(Runner runner, boolean includeKept) {
        Map<RunRef, Boolean> closed = new HashMap<>();
        Set<Map.Entry<RunRef, String>> ofClosedRuns = unkept(runner, includeKept)
                .filter(leftover -> closed.computeIfAbsent(leftover.run(), this::isClosed))
                .map(LeftoverFinder::identity)
                .collect(Collectors.toSet());
        // A run marks what it keeps just before it closes, which may have been after the first listing.
        return ofClosedRuns.isEmpty()
                ? List.of()
                : unkept(runner, includeKept)
                        .filter(leftover -> ofClosedRuns.contains(identity(leftover)))
                        .toList();
    }

    private Stream<Leftover> unkept(Runner runner, boolean includeKept) {
        return runner.leftovers().stream().filter(leftover -> includeKept || !isKept(leftover));
    }

    private static Map.Entry<RunRef, String> identity(Leftover leftover) {
        return Map.entry(leftover.run(), leftover.what());
    }

    private boolean isKept(Leftover leftover) {
        return leftover.keepUntil() != null && !leftover.keepUntil().isBefore(clock.instant());
    }

    /** A step's own code can label a pod with a run id that Temporal rejects. One such pod must not fail every sweep. */
    private boolean isClosed(RunRef run) {
        try {
            return closedInTemporal.test(run);
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.INVALID_ARGUMENT) {
                throw e;
            }
            LOG.warn("what claims the run {} is left alone: {}", Texts.quote(run.id()), Texts.reason(e));
            return false;
        }
    }
}
