package dev.stoker.definitions.run;

import dev.stoker.definitions.value.Size;
import java.util.Map;

/**
 * What a step has used of its retry limits.
 *
 * @param memory by role, the memory that it was raised to
 */
public record RetryCounts(int failures, int disruptions, Map<Role, Size> memory) {
    public static final RetryCounts NONE = new RetryCounts(0, 0, Map.of());
}
