package dev.stoker.workflows;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.RunRef;
import io.temporal.common.SearchAttributeKey;
import io.temporal.workflow.Workflow;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The search attributes of a run, which a worker sets only once they are registered with Temporal. */
public final class Searchable {
    private static final SearchAttributeKey<String> PIPELINE = SearchAttributeKey.forKeyword("StokerPipeline");
    private static final SearchAttributeKey<String> NAMESPACE = SearchAttributeKey.forKeyword("StokerNamespace");
    private static final SearchAttributeKey<String> CAUSE = SearchAttributeKey.forKeyword("StokerCause");
    private static final SearchAttributeKey<String> FAILED_STEP = SearchAttributeKey.forKeyword("StokerFailedStep");

    private Searchable() {}

    /** All are of the type Keyword. */
    public static List<String> names() {
        return Stream.of(PIPELINE, NAMESPACE, CAUSE, FAILED_STEP)
                .map(SearchAttributeKey::getName)
                .toList();
    }

    static void started(RunRef run) {
        Workflow.upsertTypedSearchAttributes(
                PIPELINE.valueSet(run.pipeline()), NAMESPACE.valueSet(requireNonNullElse(run.namespace(), run.on())));
    }

    static void ended(RunStatus run) {
        if (run.cause() != null) {
            String step = run.steps().stream()
                    .filter(each -> each.phase() == Phase.Failed && each.cause() == run.cause())
                    .min(Comparator.comparing(each -> requireNonNullElse(each.endedAt(), Instant.MAX)))
                    .map(StepStatus::name)
                    .orElse("");
            Workflow.upsertTypedSearchAttributes(
                    CAUSE.valueSet(run.cause().name()), FAILED_STEP.valueSet(Texts.cut(step, 255)));
        }
    }
}
