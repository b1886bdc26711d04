package dev.stoker.client.artifacts;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * An artifact of a run.
 *
 * @param step the full name of the step or item that made it
 * @param size that of the archive in which the store holds it, as {@code sha256} is
 * @param stored whether the store still has it
 * @param path where it was fetched to, if it was
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record ListedArtifact(
        String step,
        String name,
        boolean folder,
        long size,
        String sha256,
        boolean stored,
        @Nullable String path) {}
