package dev.stoker.workflows.engine.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Trace;
import java.time.Instant;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is fixed when a run is loaded.
 *
 * @param given the parameters as they were given, and {@code params} all of them with their types
 * @param time the scheduled time, or else the start
 * @param source the execution whose input holds the definition's text and files
 * @param workspace the workspace's path as steps see it, or ""
 * @param searchable whether the run sets search attributes
 * @param origin null for a run that a version with no calendar loaded
 */
public record Setup(
        RunRef run,
        Definition definition,
        @Nullable String profile,
        Map<String, Object> given,
        Map<String, Object> params,
        Instant time,
        String source,
        String workspace,
        @Nullable Trace trace,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean searchable,
        @Nullable Origin origin) {

    public Setup(
            RunRef run,
            Definition definition,
            @Nullable String profile,
            Map<String, Object> given,
            Map<String, Object> params,
            Instant time,
            String source,
            String workspace,
            @Nullable Trace trace,
            boolean searchable) {
        this(run, definition, profile, given, params, time, source, workspace, trace, searchable, null);
    }

    /** Its place in the calendar, if it counts there. */
    public @Nullable Slot slot() {
        return origin == null ? null : origin.slot();
    }

    /** The zone in which its time gives its date. */
    public ZoneId zone() {
        ZoneId own = origin == null ? null : origin.zone();
        return own != null ? own : definition.pipeline().zone();
    }

    /** For a rerun: the parameters that were given and that its definition still has. */
    public Map<String, Object> givenWith(Definition corrected) {
        Map<String, Object> all = new LinkedHashMap<>(given);
        all.keySet().retainAll(corrected.pipeline().params().keySet());

        return all;
    }

    public RunFacts facts() {
        return new RunFacts(run.id(), run.pipeline(), time, zone(), run.on(), workspace, definition.revision())
                .withEvents(definition, origin == null ? Map.of() : origin.events());
    }
}
