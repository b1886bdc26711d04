package dev.stoker.client.runs;

import org.jspecify.annotations.Nullable;

/**
 * An answer to an approval step.
 *
 * @param step null for the only step that waits
 * @param reject whether to fail the step
 * @param comment becomes the step's output {@code comment}
 */
public record ApprovalRequest(
        String id,
        @Nullable String step,
        boolean reject,
        @Nullable String comment) {
    public static ApprovalRequest approve(String id) {
        return new ApprovalRequest(id, null, false, null);
    }

    public static ApprovalRequest reject(String id) {
        return new ApprovalRequest(id, null, true, null);
    }

    public ApprovalRequest withStep(@Nullable String name) {
        return new ApprovalRequest(id, name, reject, comment);
    }

    public ApprovalRequest withComment(@Nullable String text) {
        return new ApprovalRequest(id, step, reject, text);
    }
}
