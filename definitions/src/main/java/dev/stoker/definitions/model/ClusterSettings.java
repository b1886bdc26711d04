package dev.stoker.definitions.model;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A cluster, with every expression filled. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record ClusterSettings(
        @Field("Runs its steps on Google Cloud Dataproc.") @Nullable
        Dataproc dataproc,

        @Field("Runs each of its steps as an Amazon SageMaker Processing job.") @Nullable
        SageMaker sagemaker,

        @Field(value = "In place of those: the name of a plug-in of your own.", format = Format.NAME, literal = true)
        @Nullable
        String runner,

        @Field("With `runner`: what that plug-in is given.") Map<String, Object> settings,
        @Field("Prepares each of its machines.") @Nullable Bootstrap bootstrap) {

    /** The name of the runner that serves it. */
    public String runnerName() {
        if (dataproc != null) {
            return "dataproc";
        }
        return sagemaker != null ? "sagemaker" : requireNonNull(runner);
    }
}
