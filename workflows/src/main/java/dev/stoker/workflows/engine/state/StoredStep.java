package dev.stoker.workflows.engine.state;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryCounts;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.Upstream;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The JSON form of a {@link StepRecord}, which is one flat object. Histories of released versions hold it, so fields may
 * be added but never renamed.
 */
@JsonInclude(JsonInclude.Include.NON_DEFAULT)
@JsonAutoDetect(fieldVisibility = JsonAutoDetect.Visibility.ANY)
final class StoredStep {
    Phase phase = Phase.Pending;

    @Nullable
    Cause cause;

    @Nullable
    String message;

    Map<String, String> outputs = Map.of();
    Map<String, Artifact> artifacts = Map.of();
    List<String> lastLines = List.of();
    boolean cached;
    boolean cacheRefused;

    @Nullable
    Instant startedAt;

    @Nullable
    Instant endedAt;

    @Nullable
    Instant due;

    @Nullable
    Outcome stop;

    @Nullable
    String blockedBy;

    List<AttemptStatus> attempts = List.of();
    boolean unsent;
    boolean lastTry;
    RetryCounts spent = RetryCounts.NONE;

    @Nullable
    String pool;

    @Nullable
    Placement placement;

    @Nullable
    List<Object> items;

    @Nullable
    String item;

    @Nullable
    Map<String, Object> params;

    @Nullable
    Duration timeout;

    @Nullable
    Outcome result;

    @Nullable
    Decision decision;

    RerunMarks.@Nullable Outdated outdated;
    boolean filesLost;

    @Nullable
    Outcome mark;

    boolean marked;
    boolean metByTimer;
    List<Upstream> upstream = List.of();
}
