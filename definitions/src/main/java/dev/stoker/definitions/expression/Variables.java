package dev.stoker.definitions.expression;

import dev.stoker.definitions.model.Definition;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What an expression can read. */
public interface Variables {
    /** The name by which {@code outputs} in {@code emits} reads the step that has just succeeded. No step can have it. */
    String OWN_STEP = "";

    /**
     * {@code params}, {@code run}, {@code item} or {@code index}, or what {@code success()} or {@code failure()}
     * gives.
     */
    @Nullable
    Object variable(String name);

    /** A step's {@code phase}, {@code outputs}, {@code cause} and {@code message}. */
    Map<String, Object> step(String name);

    /** The run's {@link Definition#revision}. */
    default int revision() {
        return Definition.EXACT;
    }
}
