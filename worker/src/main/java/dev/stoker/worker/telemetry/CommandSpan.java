package dev.stoker.worker.telemetry;

import dev.stoker.workflows.state.Trace;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The span of a command that starts a run, below the caller's {@code TRACEPARENT} if there is one. */
public final class CommandSpan implements AutoCloseable {
    private final @Nullable String traceparent;
    private final Runnable end;

    public CommandSpan(Map<String, String> env, String name) {
        if (!OtelSetup.isEnabled(env) || !OtelSetup.exports(env, "TRACES")) {
            this.traceparent = env.get("TRACEPARENT");
            this.end = () -> {};
            return;
        }
        Map<String, String> tracesOnly = new HashMap<>(env);
        tracesOnly.putAll(Map.of("OTEL_METRICS_EXPORTER", "none", "OTEL_LOGS_EXPORTER", "none"));
        OpenTelemetrySdk sdk = OtelSetup.build(tracesOnly, Spans.IDS, 0);
        Spans spans = new Spans(sdk.getTracer(Otel.SCOPE));
        Trace trace = spans.begin(env.get("TRACEPARENT"), UUID.randomUUID().toString());
        this.traceparent = "00-" + trace.traceId() + "-" + trace.spanId() + (trace.sampled() ? "-01" : "-00");
        this.end = () -> {
            spans.root(trace, name).emit(trace.since(), Instant.now());
            Otel.shutDown(sdk);
        };
    }

    public @Nullable String traceparent() {
        return traceparent;
    }

    @Override
    public void close() {
        end.run();
    }
}
