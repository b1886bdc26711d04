package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something that a run waited for or was triggered by, as it was when the run took it. It is a pipeline's day, one time of
 * that day, or an event.
 *
 * @param day for an event, the day that emitted it, if one did
 * @param at when the day succeeded, or the event came
 * @param values for an event, the hash of its values
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Upstream(
        @Nullable PipelineDay day,
        @Nullable Instant time,
        @Nullable String event,
        Map<String, String> match,
        Instant at,
        @Nullable String values) {
    public static Upstream of(PipelineDay day, @Nullable Instant time, Instant succeededAt) {
        return new Upstream(day, time, null, Map.of(), succeededAt, null);
    }

    public static Upstream of(Event event, Map<String, String> match) {
        return new Upstream(event.source(), null, event.name(), match, event.at(), Event.hash(event.values()));
    }
}
