package dev.stoker.client.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.activities.store.IndexedRun;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunLabel;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A run in a list. What is not known of it is null.
 *
 * @param pipeline empty until a worker has loaded the run
 * @param stuck why the run cannot go on, if it is open and cannot
 * @param date the day that it is for, and {@code time} its exact time
 * @param version that of the deployed pipeline, if it runs one
 * @param paramsShortened whether {@code params} has less than the run's status
 */
public record RunSummary(
        String id,
        String pipeline,
        Phase phase,
        Instant startedAt,
        @Nullable Instant endedAt,
        @Nullable String stuck,
        @Nullable LocalDate date,
        @Nullable Instant time,
        @Nullable String version,
        @Nullable Map<String, Object> params,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean paramsShortened) {

    public RunSummary(String id, String pipeline, Phase phase, Instant startedAt, @Nullable Instant endedAt) {
        this(id, pipeline, phase, startedAt, endedAt, null);
    }

    public RunSummary(
            String id,
            String pipeline,
            Phase phase,
            Instant startedAt,
            @Nullable Instant endedAt,
            @Nullable String stuck) {
        this(id, pipeline, phase, startedAt, endedAt, stuck, null, null, null, null, false);
    }

    public static RunSummary of(IndexedRun saved) {
        return new RunSummary(
                        saved.run().id(), saved.run().pipeline(), saved.phase(), saved.startedAt(), saved.endedAt())
                .labelled(saved.label());
    }

    public RunSummary labelled(@Nullable RunLabel label) {
        return label == null
                ? this
                : new RunSummary(
                        id,
                        pipeline,
                        phase,
                        startedAt,
                        endedAt,
                        stuck,
                        label.date(),
                        label.time(),
                        label.version(),
                        label.params(),
                        label.shortened());
    }

    public RunSummary stuckBecause(String why) {
        return new RunSummary(
                id, pipeline, phase, startedAt, endedAt, why, date, time, version, params, paramsShortened);
    }
}
