package dev.stoker.definitions.load;

import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.schema.Schema;
import dev.stoker.definitions.schema.Schemas;
import java.util.List;
import java.util.stream.Stream;

/**
 * The YAML fields that select a step's {@link StepKind}, for the checks that run before a step is known to be valid.
 */
final class KindFields {
    static final List<String> ALL =
            Stream.of(StepKind.Tag.values()).flatMap(tag -> of(tag).stream()).toList();

    private KindFields() {}

    private static List<String> of(StepKind.Tag tag) {
        return switch (tag) {
            case CONTAINER -> List.of("script", "command");
            case SPARK_JOB -> List.of("spark");
            case APPROVAL -> List.of("approval");
            case WAIT -> List.of("wait");
            case SUB_PIPELINE -> List.of("pipeline");
            // The loader makes these steps, and no user writes one.
            case SESSION_SERVER, CLUSTER_HOLDER -> List.of();
        };
    }

    /** Whether a field means anything in a step whose kind is selected by {@code kindField}. */
    static boolean applies(String field, String kindField) {
        Schema.Member member = Schemas.of(Step.class).members().get(field);
        boolean isTaskField = member != null && member.inlined();
        return switch (tag(kindField)) {
            case CONTAINER -> true;
            case SPARK_JOB, SESSION_SERVER, CLUSTER_HOLDER -> !field.equals("args");
            case APPROVAL, WAIT ->
                field.equals(kindField) || !(isTaskField || field.equals("artifacts") || field.equals("inputs"));
            case SUB_PIPELINE -> field.equals(kindField) || !(isTaskField || field.equals("artifacts"));
        };
    }

    /** A step with none of the fields runs its image's entry point. */
    private static StepKind.Tag tag(String kindField) {
        return Stream.of(StepKind.Tag.values())
                .filter(tag -> of(tag).contains(kindField))
                .findFirst()
                .orElse(StepKind.Tag.CONTAINER);
    }
}
