package dev.stoker.workflows.api;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The argument of the workflow that records an event.
 *
 * @param namespace the job namespace. Without one, the event goes to the worker's own and to local runs.
 */
public record EmitRequest(
        String name, Map<String, String> values, @Nullable String namespace) {}
