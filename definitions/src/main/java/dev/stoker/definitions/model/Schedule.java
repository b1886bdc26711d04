package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/** When a deployed pipeline runs. */
public record Schedule(
        @Field(
                value = "Five cron fields, or `@hourly`, `@daily`, `@weekly`, `@monthly`, `@yearly` or `@every 90m`.",
                shorthand = true)
        String cron,

        @Field(value = "The zone of `cron` and of `run.date`.", fallback = "UTC")
        ZoneId timeZone,

        @Field(
                value = "What to do when the last run is still open.",
                fallback = "skip",
                oneOf = {"skip", "bufferOne", "bufferAll", "cancel", "allow"})
        String overlap,

        @Field(value = "How far back missed times are run after Temporal was down.", fallback = "1d")
        Duration catchUp,

        @Field(value = "Deploys it without letting it fire.", fallback = "false")
        boolean paused,

        @Field("The first day that is expected. Without one, the day of the first deploy.") @Nullable
        LocalDate start,

        @Field(
                value = "Each run waits until the one for the scheduled time before it has succeeded.",
                fallback = "false")
        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        boolean afterPrevious,

        @Field(value = "`notify` hears `late` if a scheduled time has no success this long after it.", min = 1)
        @Nullable
        Duration due) {}
