package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The command to stop an attempt and remove what it made.
 *
 * @param keepUntil until when its ended pod is kept for debugging
 * @param pool the pool whose slot it may hold
 * @param ended how the attempt ended, for telemetry; only the one removal that follows its end has this
 * @param discardsArtifacts whether it failed, and may have stored some of its artifacts
 */
public record Removal(
        AttemptRef ref,
        @Nullable Instant keepUntil,
        @Nullable String pool,
        @Nullable Integer poolSize,
        @Nullable AttemptStatus ended,
        @Nullable Trace trace,
        @Nullable Placement placement,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean discardsArtifacts) {

    /** The released constructor, which plug-ins link against. */
    public Removal(
            AttemptRef ref,
            @Nullable Instant keepUntil,
            @Nullable String pool,
            @Nullable Integer poolSize,
            @Nullable AttemptStatus ended,
            @Nullable Trace trace,
            @Nullable Placement placement) {
        this(ref, keepUntil, pool, poolSize, ended, trace, placement, false);
    }

    /** For an attempt that holds no slot. */
    public static Removal of(AttemptRef ref) {
        return new Removal(ref, null, null, null, null, null, null);
    }

    public Removal after(@Nullable AttemptStatus attempt, @Nullable Trace ofRun) {
        return new Removal(ref, keepUntil, pool, poolSize, attempt, ofRun, placement, discardsArtifacts);
    }

    public Removal inPool(@Nullable String name, @Nullable Integer size) {
        return new Removal(ref, keepUntil, name, size, ended, trace, placement, discardsArtifacts);
    }

    public Removal keptUntil(Instant until) {
        return new Removal(ref, until, pool, poolSize, ended, trace, placement, discardsArtifacts);
    }

    public Removal on(@Nullable Placement cluster) {
        return new Removal(ref, keepUntil, pool, poolSize, ended, trace, cluster, discardsArtifacts);
    }

    public Removal discardingArtifacts() {
        return new Removal(ref, keepUntil, pool, poolSize, ended, trace, placement, true);
    }
}
