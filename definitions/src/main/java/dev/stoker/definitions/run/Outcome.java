package dev.stoker.definitions.run;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.definitions.Texts;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How an attempt ended.
 *
 * @param outOfMemoryRole the role that ran out of memory, or may have
 * @param lastLines the end of a failed attempt's log, unless it may hold a secret
 * @param cached whether an earlier success was reused, so that nothing ran
 * @param artifacts those that a success has stored, by name
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Outcome(
        Phase phase,
        @Nullable Cause cause,
        @Nullable String message,
        @Nullable Integer exitCode,
        @JsonProperty("starved") @Nullable Role outOfMemoryRole,
        Map<String, String> outputs,
        List<String> lastLines,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean cached,
        Map<String, Artifact> artifacts) {

    /** The released constructor, which plug-ins link against. */
    public Outcome(
            Phase phase,
            @Nullable Cause cause,
            @Nullable String message,
            @Nullable Integer exitCode,
            @Nullable Role outOfMemoryRole,
            Map<String, String> outputs,
            List<String> lastLines,
            boolean cached) {
        this(phase, cause, message, exitCode, outOfMemoryRole, outputs, lastLines, cached, Map.of());
    }

    public static Outcome succeeded(Map<String, String> outputs) {
        return new Outcome(Phase.Succeeded, null, null, 0, null, outputs, List.of(), false);
    }

    public static Outcome fromCache(Map<String, String> outputs, String message) {
        return new Outcome(Phase.Succeeded, null, message, null, null, outputs, List.of(), true);
    }

    public static Outcome failed(Cause cause, String message) {
        return new Outcome(Phase.Failed, cause, Texts.cut(message, 1_000), null, null, Map.of(), List.of(), false);
    }

    public static Outcome cancelled(String message) {
        return new Outcome(Phase.Cancelled, null, message, null, null, Map.of(), List.of(), false);
    }

    public static Outcome skipped(String reason) {
        return new Outcome(Phase.Skipped, null, reason, null, null, Map.of(), List.of(), false);
    }

    public Outcome withExitCode(@Nullable Integer code) {
        return new Outcome(phase, cause, message, code, outOfMemoryRole, outputs, lastLines, cached, artifacts);
    }

    public Outcome withOutOfMemoryRole(Role role) {
        return new Outcome(phase, cause, message, exitCode, role, outputs, lastLines, cached, artifacts);
    }

    public Outcome withLastLines(List<String> lines) {
        return new Outcome(phase, cause, message, exitCode, outOfMemoryRole, outputs, lines, cached, artifacts);
    }

    public Outcome withArtifacts(Map<String, Artifact> stored) {
        return new Outcome(phase, cause, message, exitCode, outOfMemoryRole, outputs, lastLines, cached, stored);
    }

    /** The released name of {@link #outOfMemoryRole}, which plug-ins link against. */
    public @Nullable Role starved() {
        return outOfMemoryRole;
    }

    /** The released name of {@link #withOutOfMemoryRole}, which plug-ins link against. */
    public Outcome withStarved(Role role) {
        return withOutOfMemoryRole(role);
    }
}
