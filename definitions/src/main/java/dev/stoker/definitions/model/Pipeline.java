package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One file, with its profile and defaults applied. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Pipeline(
        @Field(
                value = "Starts each run's id, and is what `deploy` stores it under.",
                format = Format.TITLE,
                literal = true)
        String name,

        @Field(value = "Shown in Temporal's Web UI.", literal = true) @Nullable
        String description,

        @Field(value = "What a run can be given, by name.", keys = Format.NAME)
        Map<String, Param> params,

        @Field(value = "When it runs by itself, once deployed.", literal = true) @Nullable
        Schedule schedule,

        @Field(value = "What starts it, once deployed, in place of a schedule.", literal = true) @Nullable
        Trigger trigger,

        @Field(
                value = "How long the steps may take in all. `finally` then has as long again, and at least 10m.",
                min = 1,
                literal = true)
        @Nullable
        Duration timeout,

        @Field(
                value =
                        "A run that is still going after this long gets a warning, and `notify` hears of it. It is not stopped.",
                min = 1,
                literal = true)
        @Nullable
        Duration deadline,

        @Field(value = "Webhooks that hear of the run.", name = "notify", literal = true)
        List<Notify> webhooks,

        @Field(value = "The most steps that run at once. Never more than 1000 do.", min = 1, literal = true) @Nullable
        Integer parallelism,

        @Field(value = "Stops running steps at the first failure.", fallback = "false", literal = true)
        boolean failFast,

        @Field(value = "Keeps a failed run open this long for a `rerun` signal.", literal = true) @Nullable
        Duration holdOnFailure,

        @Field(value = "Keeps the pod of a step's last failed attempt this long.", literal = true) @Nullable
        Duration keepFailedPods,

        @Field(value = "One folder that the run's steps share: `$STOKER_WORKSPACE`.", literal = true) @Nullable
        Workspace workspace,

        @Field(
                value = "The size of each pool that steps name. All runs share a pool.",
                keys = Format.NAME,
                min = 1,
                literal = true)
        Map<String, Integer> pools,

        @Field(value = "Spark applications that steps share, by name.", keys = Format.NAME)
        Map<String, Session> sessions,

        @Field(value = "Places outside Kubernetes where Spark steps run, by name.", keys = Format.NAME)
        Map<String, Cluster> clusters,

        @Field(value = "The work, by name.", keys = Format.NAME)
        Map<String, Step> steps,

        @Field(value = "Steps that run after the others, however those end.", name = "finally", keys = Format.NAME)
        Map<String, Step> finals,

        @Field(value = "What the run gives back, as expressions over its steps.", keys = Format.NAME)
        Map<String, String> outputs) {

    /** The steps, then the {@code finally} steps. */
    public Map<String, Step> allSteps() {
        Map<String, Step> all = new LinkedHashMap<>(steps);
        all.putAll(finals);
        return all;
    }

    public ZoneId zone() {
        return schedule == null ? ZoneOffset.UTC : schedule.timeZone();
    }
}
