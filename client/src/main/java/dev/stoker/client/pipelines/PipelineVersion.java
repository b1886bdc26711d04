package dev.stoker.client.pipelines;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One deploy of a pipeline. The components' names are those of {@code stoker versions --json}.
 *
 * @param by null for a deploy by an earlier release
 * @param commit the git commit, which ends in "-dirty" if the files differed from it
 * @param namespace null if the choice was left to the worker
 * @param current whether this is what is deployed now
 * @param recorded whether the store has it, or so far only Temporal
 */
public record PipelineVersion(
        String version,
        Instant deployedAt,
        @Nullable String by,
        @Nullable String commit,
        Map<String, Object> params,
        @Nullable String profile,
        String on,
        @Nullable String namespace,
        boolean current,
        boolean recorded) {}
