package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Names;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Map;
import java.util.TreeMap;

/**
 * A run's place in the calendar of a deployed pipeline.
 *
 * @param date the day of {@code time} in the pipeline's zone
 * @param key for a trigger that can give several runs a day, the values that tell them apart
 */
public record Slot(
        String pipeline,
        LocalDate date,
        Instant time,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, String> key) {
    /** The workflow's memo that holds this, so that a run which cannot report its own end is still placed. */
    public static final String MEMO = "stokerSlot";

    public static Slot of(String pipeline, Instant time, ZoneId zone) {
        return new Slot(pipeline, LocalDate.ofInstant(time, zone), time, Map.of());
    }

    /** The id of its run, whoever starts that. With no key, it is the id that Temporal gives a scheduled workflow. */
    public String runId() {
        return pipeline + "-"
                + (key.isEmpty()
                        ? time
                        : Names.slug(String.join("-", new TreeMap<>(key).values()), 40) + "-" + Event.hash(key));
    }
}
