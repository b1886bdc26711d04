package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.Map;

/**
 * What a look at a wait has found.
 *
 * @param message how it stands, such as "orders for 2026-03-09 failed"
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Standing(Verdict verdict, String message, Map<String, String> outputs, List<Upstream> upstream) {
    public enum Verdict {
        MET,
        /** A worker will send the signal {@code wake} when this changes. */
        WAITING,
        /** It could not be looked at just now, and no worker may know of it, so the run must look again by itself. */
        UNKNOWN,
        /** It will never be looked at, so the step fails. */
        REFUSED
    }

    public static Standing of(Verdict verdict, String message) {
        return new Standing(verdict, message, Map.of(), List.of());
    }
}
