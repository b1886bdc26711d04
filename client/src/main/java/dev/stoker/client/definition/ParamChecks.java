package dev.stoker.client.definition;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.workflows.api.RunOptions;
import java.time.Instant;
import java.util.Map;

/** Checks parameters before anything starts. The checks throw {@link InvalidDefinition}. */
public final class ParamChecks {
    private ParamChecks() {}

    /** Every required parameter must be given. */
    public static void checkAll(Loaded loaded, Map<String, Object> given, Instant now) {
        loaded.params(given, facts(loaded, now));
    }

    /** A required parameter may be missing, since whoever starts a run can still give it. */
    public static void checkGiven(Loaded loaded, Map<String, Object> given, Instant now) {
        loaded.knownParams(given, facts(loaded, now));
    }

    /** What expressions would see of a run that started at {@code now}. */
    public static RunFacts facts(Loaded loaded, Instant now) {
        Pipeline pipeline = loaded.definition().pipeline();
        String on = requireNonNullElse(loaded.request().on(), RunOptions.KUBERNETES);
        return new RunFacts(pipeline.name(), pipeline.name(), now, pipeline.zone(), on, "$STOKER_WORKSPACE");
    }
}
