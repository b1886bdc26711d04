package dev.stoker.worker.telemetry;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.logs.LogFilter;
import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Trace;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.common.AttributesBuilder;
import io.opentelemetry.api.logs.Severity;
import io.opentelemetry.api.metrics.DoubleHistogram;
import io.opentelemetry.api.metrics.LongCounter;
import io.opentelemetry.api.metrics.Meter;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A worker's telemetry. docs/observability.md lists each span and metric. */
public final class Otel implements Telemetry {
    static final String SCOPE = "dev.stoker";
    private static final List<Double> BUCKET_SECONDS =
            List.of(1.0, 2.0, 5.0, 15.0, 30.0, 60.0, 300.0, 900.0, 3600.0, 14_400.0, 86_400.0);

    private final OpenTelemetrySdk sdk;
    private final @Nullable Spans spans;
    private final @Nullable Supplier<LogFilter> forwardedLines;
    private final LongCounter runs;
    private final LongCounter attempts;
    private final LongCounter leftovers;
    private final CounterZeros zeros;
    private final DoubleHistogram runTime;
    private final DoubleHistogram queueTime;

    public Otel(Map<String, String> env) {
        String level = env.get("STOKER_FORWARD_LEVEL");
        String pattern = env.get("STOKER_FORWARD_GREP");
        try {
            this.forwardedLines = level == null && pattern == null ? null : LogFilter.of(level, pattern);
        } catch (BadValue e) {
            throw e.at("STOKER_FORWARD_LEVEL or STOKER_FORWARD_GREP");
        }
        int zeroedPipelines = CounterZeros.limit(env);
        this.sdk = OtelSetup.build(env, Spans.IDS, CounterZeros.series(zeroedPipelines));
        this.spans = OtelSetup.exports(env, "TRACES") ? new Spans(sdk.getTracer(SCOPE)) : null;
        Meter meter = sdk.getMeter(SCOPE);
        this.runs = meter.counterBuilder("stoker.runs")
                .setDescription("Runs that have closed")
                .build();
        this.attempts = meter.counterBuilder("stoker.attempts")
                .setDescription("Attempts that have ended")
                .build();
        this.leftovers = meter.counterBuilder("stoker.leftovers")
                .setDescription("Objects of closed runs that the sweeper removed")
                .build();
        this.runTime = meter.histogramBuilder("stoker.run.duration")
                .setUnit("s")
                .setDescription("From a run's start to its close")
                .setExplicitBucketBoundariesAdvice(BUCKET_SECONDS)
                .build();
        this.queueTime = meter.histogramBuilder("stoker.attempt.queue.duration")
                .setUnit("s")
                .setDescription("From an attempt's order to its process's start")
                .setExplicitBucketBoundariesAdvice(BUCKET_SECONDS)
                .build();
        // A counter is not exported until it has a value.
        leftovers.add(0);
        this.zeros = new CounterZeros(List.of(runs, attempts), zeroedPipelines);
    }

    @Override
    public void expect(String pipeline) {
        zeros.add(pipeline);
    }

    @Override
    public void expectDeployed(Supplier<List<String>> names) {
        zeros.follow(names);
    }

    @Override
    public @Nullable Trace trace(@Nullable String traceparent, String execution) {
        return spans == null ? null : spans.begin(traceparent, execution);
    }

    @Override
    public void attemptStarted(AttemptRef attempt, Duration queued) {
        queueTime.record(
                Math.max(0, queued.toMillis()) / 1000.0,
                Attributes.builder()
                        .put("stoker.pipeline", attempt.run().pipeline())
                        .build());
    }

    @Override
    public void attemptEnded(AttemptRef attempt, AttemptStatus status, @Nullable Trace trace) {
        Attributes outcome = outcome(attempt.run().pipeline(), status.phase(), status.cause());
        attempts.add(1, outcome);
        if (spans != null && trace != null) {
            AttributesBuilder all = of(attempt).putAll(outcome);
            if (status.pod() != null) {
                all.put("k8s.pod.name", status.pod());
            }
            if (status.exitCode() != null) {
                all.put("process.exit.code", status.exitCode().longValue());
            }
            spans.child(trace, trace.ofAttempt(attempt), trace.ofStep(attempt.step()), "attempt " + attempt.step())
                    .attributes(all.build())
                    .error(failure(status.phase(), status.message()))
                    .emit(status.startedAt(), requireNonNull(status.endedAt()));
        }
    }

    @Override
    public void runEnded(RunStatus run, @Nullable Trace trace) {
        Attributes outcome = outcome(run.pipeline(), run.phase(), run.cause());
        Instant end = requireNonNullElse(run.endedAt(), Instant.now());
        runs.add(1, outcome);
        runTime.record(
                Duration.between(requireNonNullElse(run.startedAt(), end), end).toMillis() / 1000.0, outcome);
        if (spans == null || trace == null) {
            return;
        }
        for (StepStatus step : run.parts()) {
            // A step that a rerun kept from an earlier execution ended before this trace began, and has its span
            // already.
            if (step.startedAt() != null
                    && step.endedAt() != null
                    && step.endedAt().isAfter(trace.since().minusSeconds(1))) {
                Attributes all = outcome(run.pipeline(), step.phase(), step.cause()).toBuilder()
                        .put("stoker.run", run.id())
                        .put("stoker.step", step.name())
                        .build();
                spans.child(trace, trace.ofStep(step.name()), trace.spanId(), "step " + step.name())
                        .attributes(all)
                        .error(failure(step.phase(), step.message()))
                        .emit(step.startedAt(), step.endedAt());
            }
        }
        spans.root(trace, "run " + run.pipeline())
                .attributes(outcome.toBuilder().put("stoker.run", run.id()).build())
                .error(failure(run.phase(), run.message()))
                .emit(trace.since(), end);
    }

    @Override
    public void swept(Leftover leftover) {
        leftovers.add(1);
    }

    @Override
    public Consumer<LogLine> lines(AttemptRef attempt, String source) {
        if (forwardedLines == null) {
            return line -> {};
        }
        LogFilter filter = forwardedLines.get();
        Attributes attributes = of(attempt)
                .put("stoker.pipeline", attempt.run().pipeline())
                .put("stoker.source", source)
                .build();
        return line -> {
            if (filter.passes(line.text())) {
                sdk.getLogsBridge()
                        .get(SCOPE)
                        .logRecordBuilder()
                        .setTimestamp(line.time())
                        .setSeverity(Severity.valueOf(filter.level().name()))
                        .setSeverityText(filter.level().name())
                        .setBody(Texts.cut(line.text(), 16 << 10))
                        .setAllAttributes(attributes)
                        .emit();
            }
        };
    }

    private static AttributesBuilder of(AttemptRef attempt) {
        return Attributes.builder()
                .put("stoker.run", attempt.run().id())
                .put("stoker.step", attempt.step())
                .put("stoker.attempt", attempt.number());
    }

    static Attributes outcome(String pipeline, Phase phase, @Nullable Cause cause) {
        return Attributes.builder()
                .put("stoker.pipeline", pipeline)
                .put("stoker.phase", phase.name())
                .put("stoker.cause", cause == null ? "None" : cause.name())
                .build();
    }

    private static @Nullable String failure(Phase phase, @Nullable String message) {
        return phase == Phase.Failed ? requireNonNullElse(message, "") : null;
    }

    /** The wait is short, so that an unreachable collector does not hold up a command. */
    static void shutDown(OpenTelemetrySdk sdk) {
        sdk.shutdown().join(3, TimeUnit.SECONDS);
    }

    @Override
    public void close() {
        zeros.close();
        shutDown(sdk);
    }
}
