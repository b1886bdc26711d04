package dev.stoker.workflows.repair;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a repair stands.
 *
 * @param links in the order in which they were found
 * @param problem why the chain may be longer than {@code links}, or null
 */
public record RepairProgress(
        List<RepairLink> links, @Nullable String problem) {
    public boolean hasFailed() {
        return problem != null || links.stream().anyMatch(link -> link.state() == RepairLink.State.Failed);
    }
}
