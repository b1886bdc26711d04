package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a run comes from.
 *
 * @param slot its place in the calendar, if it counts there
 * @param version that of the deployed pipeline, if it runs one
 * @param events by name, the values of its trigger's events
 * @param upstream what triggered it
 * @param zone that of its date, if the definition's zone would put its slot on another day
 * @param replaces whether its slot had a run already, in which case it bypasses the cache as a rerun does
 * @param trial whether it runs beside a deployed pipeline with another profile, in which case it emits no events
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Origin(
        @Nullable Slot slot,
        @Nullable String version,
        Map<String, Map<String, String>> events,
        List<Upstream> upstream,
        @Nullable ZoneId zone,
        boolean replaces,
        boolean trial) {
    public static final Origin NONE = new Origin(null, null, Map.of(), List.of());

    public Origin(
            @Nullable Slot slot,
            @Nullable String version,
            Map<String, Map<String, String>> events,
            List<Upstream> upstream) {
        this(slot, version, events, upstream, null, false, false);
    }

    public Origin asTrial() {
        return new Origin(slot, version, events, upstream, zone, replaces, true);
    }
}
