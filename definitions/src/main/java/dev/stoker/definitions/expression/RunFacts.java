package dev.stoker.definitions.expression;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Trigger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What expressions read as {@code run}.
 *
 * @param time the scheduled time, or else the start
 * @param events by name, the values of its trigger's events; null if there is no such trigger, or no run
 */
public record RunFacts(
        String id,
        String pipeline,
        Instant time,
        ZoneId zone,
        String on,
        String workspace,
        int revision,
        @Nullable Map<String, Map<String, String>> events)
        implements Variables {
    public static final List<String> FIELDS =
            List.of("id", "pipeline", "date", "time", "on", "workspace", "events", "phase", "message");

    /** Stands in for a run where there is none, as in a plan. */
    public static final RunFacts SAMPLE = new RunFacts("run", "pipeline", Instant.EPOCH, ZoneOffset.UTC, "local", "");

    /** For a run that is loaded now. */
    public RunFacts(String id, String pipeline, Instant time, ZoneId zone, String on, String workspace) {
        this(id, pipeline, time, zone, on, workspace, Definition.EXACT);
    }

    public RunFacts(String id, String pipeline, Instant time, ZoneId zone, String on, String workspace, int revision) {
        this(id, pipeline, time, zone, on, workspace, revision, null);
    }

    /** These facts for a real run of {@code definition}. They get {@code events} only if it has a trigger of events. */
    public RunFacts withEvents(Definition definition, Map<String, Map<String, String>> values) {
        Trigger trigger = definition.pipeline().trigger();
        return trigger == null || trigger.events().isEmpty()
                ? this
                : new RunFacts(id, pipeline, time, zone, on, workspace, revision, values);
    }

    public LocalDate date() {
        return LocalDate.ofInstant(time, zone);
    }

    public Map<String, Object> fields() {
        ZonedDateTime local = time.truncatedTo(ChronoUnit.SECONDS).atZone(zone);
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("id", id);
        fields.put("pipeline", pipeline);
        fields.put("date", local.toLocalDate().toString());
        fields.put("time", DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(local));
        fields.put("on", on);
        fields.put("workspace", workspace);
        if (events != null) {
            fields.put("events", events);
        }
        return fields;
    }

    @Override
    public @Nullable Object variable(String name) {
        return name.equals("run") ? fields() : null;
    }

    @Override
    public Map<String, Object> step(String name) {
        throw new BadValue("it reads steps." + name + ", which is known only in a run");
    }

    /** These facts and the parameters, but no steps. */
    public Variables with(Map<String, Object> params) {
        return new Variables() {
            @Override
            public @Nullable Object variable(String name) {
                return name.equals("params") ? params : RunFacts.this.variable(name);
            }

            @Override
            public Map<String, Object> step(String name) {
                return RunFacts.this.step(name);
            }

            @Override
            public int revision() {
                return revision;
            }
        };
    }
}
