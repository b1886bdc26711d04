package dev.stoker.definitions.run;

import com.fasterxml.jackson.annotation.JsonInclude;

/**
 * A file or folder that an attempt made, as the store holds it.
 *
 * @param key its path below the store's root
 * @param sha256 the digest of the stored bytes, in lower-case hex
 * @param size the number of stored bytes
 */
public record Artifact(
        String key,
        String sha256,
        long size,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean folder) {}
