package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A step's place in the graph. What it runs stays text in {@code task} until its expressions can be filled. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Step(
        @Field(value = "A note for readers.", literal = true) @Nullable
        String description,

        @Field(value = "Steps that must succeed first.", literal = true)
        List<String> needs,

        @Field(value = "The step is skipped unless this is true.", name = "if", format = Format.CONDITION) @Nullable
        String condition,

        @Field("Runs the step once for each `item`.") @Nullable
        ForEach forEach,

        @Field(value = "The most items of `forEach` that run at once.", min = 1, literal = true) @Nullable
        Integer parallelism,

        @Field(
                value = "Its failure neither fails the run nor holds back the steps that need it.",
                fallback = "false",
                literal = true)
        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        boolean continueOnFailure,

        @Field(value = "The outputs that it must give.", format = Format.NAME, literal = true)
        List<String> outputs,

        @Field(
                value = "The files or folders that it must leave in `$STOKER_ARTIFACTS`.",
                format = Format.NAME,
                literal = true)
        List<String> artifacts,

        @Field(
                value =
                        "Artifacts of earlier steps, as `STEP/ARTIFACT`, by the names that they get in `$STOKER_INPUTS`.",
                keys = Format.NAME,
                literal = true)
        Map<String, String> inputs,

        @Field(
                value = "Events to record when it succeeds: the values of each, by its name. They can read `outputs`.",
                keys = Format.NAME,
                format = Format.EMITTED)
        Map<String, Map<String, String>> emits,

        @Field(value = "", inline = Task.class) Map<String, Object> task) {

    public StepKind kind() {
        return StepKinds.of(task);
    }
}
