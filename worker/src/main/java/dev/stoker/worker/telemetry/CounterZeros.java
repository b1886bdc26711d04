package dev.stoker.worker.telemetry;

import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.metrics.LongCounter;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Exports each outcome of a pipeline as 0 before it happens, since a series that is first seen at 1 shows no increase. */
final class CounterZeros implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(CounterZeros.class);
    private static final String LIMIT = "STOKER_ZEROED_PIPELINES";
    private static final Duration PERIOD = Duration.ofMinutes(1);

    private final List<LongCounter> counters;
    private final int limit;
    private final Set<String> zeroed = new HashSet<>();
    private final ScheduledExecutorService scheduler = Threads.scheduler("metrics", 1);
    private boolean warned;

    CounterZeros(List<LongCounter> counters, int limit) {
        this.counters = counters;
        this.limit = limit;
    }

    /** How many pipelines get zeros. Throws {@link BadValue}. */
    static int limit(Map<String, String> env) {
        String text = env.getOrDefault(LIMIT, "200");
        if (!text.matches("[0-9]{1,5}")) {
            throw new BadValue(LIMIT + ": " + Texts.quote(text) + " is not a number from 0 to 99999");
        }
        return OtelSetup.exports(env, "METRICS") ? Integer.parseInt(text) : 0;
    }

    /** How many series that many pipelines add to one counter. */
    static int series(int pipelines) {
        return pipelines * outcomes("").size();
    }

    private static List<Attributes> outcomes(String pipeline) {
        return Stream.concat(
                        Stream.of(Phase.Succeeded, Phase.Cancelled).map(phase -> Otel.outcome(pipeline, phase, null)),
                        Stream.of(Cause.values()).map(cause -> Otel.outcome(pipeline, Phase.Failed, cause)))
                .toList();
    }

    synchronized void add(String pipeline) {
        if (limit == 0 || warned || zeroed.contains(pipeline)) {
            return;
        }
        if (zeroed.size() == limit) {
            warned = true;
            LOG.warn(
                    "the counters of {} and later pipelines do not start at 0, so an alert can miss a first failure;"
                            + " raise {} above {}",
                    pipeline,
                    LIMIT,
                    limit);
            return;
        }
        zeroed.add(pipeline);
        outcomes(pipeline).forEach(outcome -> counters.forEach(counter -> counter.add(0, outcome)));
    }

    /** Adds the pipelines that {@code names} gives, now and then every minute. */
    void follow(Supplier<List<String>> names) {
        if (limit > 0) {
            Threads.later(scheduler, Duration.ZERO, () -> addAll(names));
            Threads.repeat(scheduler, PERIOD, () -> addAll(names));
        }
    }

    private void addAll(Supplier<List<String>> names) {
        try {
            names.get().forEach(this::add);
        } catch (RuntimeException e) {
            if (!scheduler.isShutdown()) {
                LOG.warn("cannot start the counters of deployed pipelines at 0: {}", Texts.reason(e));
            }
        }
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
