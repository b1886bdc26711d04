package dev.stoker.worker.telemetry;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.Trace;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.TraceFlags;
import io.opentelemetry.api.trace.TraceState;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import io.opentelemetry.sdk.trace.IdGenerator;
import java.time.Instant;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes spans after the fact, with ids that were chosen earlier. No span is held open, so none is lost with a worker. */
final class Spans {
    private static final Pattern TRACEPARENT =
            Pattern.compile("\\p{XDigit}{2}-([0-9a-f]{32})-([0-9a-f]{16})-(\\p{XDigit}{2})");

    private record Ids(String traceId, String spanId) {}

    /** The SDK takes ids only from its generator, so this passes them to it for the span that the thread is about to start. */
    private static final ThreadLocal<Ids> NEXT = new ThreadLocal<>();

    static final IdGenerator IDS = new IdGenerator() {
        @Override
        public String generateTraceId() {
            return NEXT.get().traceId();
        }

        @Override
        public String generateSpanId() {
            return NEXT.get().spanId();
        }
    };

    private final Tracer tracer;

    Spans(Tracer tracer) {
        this.tracer = tracer;
    }

    /** Ids that follow from {@code seed}, and the sampler's decision on them. A {@code traceparent} that is not valid is ignored. */
    Trace begin(@Nullable String traceparent, String seed) {
        Matcher given = TRACEPARENT.matcher(requireNonNullElse(traceparent, ""));
        boolean isValid = given.lookingAt()
                && !given.group(1).matches("0+")
                && !given.group(2).matches("0+");
        String spanId = Texts.hash(seed, 16);
        Trace trace;
        if (isValid) {
            boolean parentSampled = (Integer.parseInt(given.group(3), 16) & 1) == 1;
            trace = new Trace(given.group(1), spanId, given.group(2), parentSampled, Instant.now());
        } else {
            trace = new Trace(Texts.hash("trace/" + seed, 32), spanId, null, true, Instant.now());
        }
        // This span is started only to learn the sampler's decision. It is never ended, so it is never exported.
        boolean sampled = start(trace, trace.spanId(), trace.parentId(), tracer.spanBuilder("run"))
                .getSpanContext()
                .isSampled();
        return new Trace(trace.traceId(), trace.spanId(), trace.parentId(), sampled, trace.since());
    }

    /** A run's span, or a command's. Its parent, if it has one, is the caller's. */
    Draft root(Trace trace, String name) {
        return new Draft(trace, trace.spanId(), trace.parentId(), name);
    }

    Draft child(Trace trace, String id, String parentId, String name) {
        return new Draft(trace, id, parentId, name);
    }

    /** A span that is being described. Nothing is exported until {@link #emit}. */
    final class Draft {
        private final Trace trace;
        private final String id;
        private final @Nullable String parentId;
        private final SpanBuilder builder;
        private @Nullable String error;

        private Draft(Trace trace, String id, @Nullable String parentId, String name) {
            this.trace = trace;
            this.id = id;
            this.parentId = parentId;
            this.builder = tracer.spanBuilder(name);
        }

        Draft attributes(Attributes attributes) {
            builder.setAllAttributes(attributes);
            return this;
        }

        /** Null means that it did not fail. */
        Draft error(@Nullable String message) {
            error = message;
            return this;
        }

        void emit(Instant from, Instant to) {
            if (!trace.sampled()) {
                return;
            }
            Span span = start(trace, id, parentId, builder.setStartTimestamp(from));
            if (error != null) {
                span.setStatus(StatusCode.ERROR, error);
            }
            span.end(to);
        }
    }

    private static Span start(Trace trace, String id, @Nullable String parentId, SpanBuilder span) {
        NEXT.set(new Ids(trace.traceId(), id));
        if (parentId == null) {
            return span.setNoParent().startSpan();
        }
        TraceFlags flags = trace.sampled() ? TraceFlags.getSampled() : TraceFlags.getDefault();
        SpanContext parent =
                SpanContext.createFromRemoteParent(trace.traceId(), parentId, flags, TraceState.getDefault());
        return span.setParent(Context.root().with(Span.wrap(parent))).startSpan();
    }
}
