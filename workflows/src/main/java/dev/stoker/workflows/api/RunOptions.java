package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The workflow's second argument.
 *
 * @param file the definition's name in messages
 * @param files the files beside the definition, by relative path
 * @param large the SHA-256 of each file that is in the store instead
 * @param resumeFrom for a rerun of a closed run, the execution to go on from; without one, the last
 * @param traceparent the W3C trace context that the run's span goes below
 * @param date the day that the run is for; {@code time} gives it exactly instead
 * @param key for a triggered run, the values that its events were joined by, unless that is only the date
 * @param version that of the deployed pipeline whose definition this is
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record RunOptions(
        Map<String, Object> params,
        @Nullable String profile,
        @Nullable String on,
        @Nullable String namespace,
        @Nullable String file,
        Map<String, byte[]> files,
        Map<String, String> large,
        @Nullable String resumeFrom,
        @Nullable String traceparent,
        @Nullable String date,
        @Nullable Instant time,
        Map<String, String> key,
        @Nullable String version) {

    public static final String KUBERNETES = "kubernetes";
    public static final String LOCAL = "local";
    public static final RunOptions NONE =
            new RunOptions(Map.of(), null, null, null, null, Map.of(), Map.of(), null, null);

    public RunOptions(
            Map<String, Object> params,
            @Nullable String profile,
            @Nullable String on,
            @Nullable String namespace,
            @Nullable String file,
            Map<String, byte[]> files,
            Map<String, String> large,
            @Nullable String resumeFrom,
            @Nullable String traceparent) {
        this(params, profile, on, namespace, file, files, large, resumeFrom, traceparent, null, null, Map.of(), null);
    }

    public RunOptions traced(@Nullable String parent) {
        return new RunOptions(
                params, profile, on, namespace, file, files, large, resumeFrom, parent, date, time, key, version);
    }

    public RunOptions resumingFrom(String execution) {
        return new RunOptions(
                params, profile, on, namespace, file, files, large, execution, traceparent, date, time, key, version);
    }

    public RunOptions forSlot(Slot slot) {
        return new RunOptions(
                params,
                profile,
                on,
                namespace,
                file,
                files,
                large,
                resumeFrom,
                traceparent,
                null,
                slot.time(),
                slot.key(),
                version);
    }

    public RunOptions forDate(@Nullable String dateOrTime) {
        return new RunOptions(
                params,
                profile,
                on,
                namespace,
                file,
                files,
                large,
                resumeFrom,
                traceparent,
                dateOrTime,
                null,
                key,
                version);
    }

    public RunOptions ofVersion(@Nullable String deployed) {
        return new RunOptions(
                params, profile, on, namespace, file, files, large, resumeFrom, traceparent, date, time, key, deployed);
    }
}
