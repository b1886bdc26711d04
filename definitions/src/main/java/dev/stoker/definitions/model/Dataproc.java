package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.time.Duration;
import java.util.Map;

/** A Dataproc cluster that a run makes, or one that it finds. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Dataproc(
        @Field(value = "The project's id.", format = Format.PROJECT)
        String project,

        @Field(value = "As in `europe-west1`.", format = Format.REGION)
        String region,

        @Field(value = "The Cloud Storage bucket to which shipped files are staged.", format = Format.BUCKET)
        String bucket,

        @Field("Dataproc's own `ClusterConfig`, for a cluster that the run makes.")
        Map<String, Object> config,

        @Field("In place of `config`: the labels of a running cluster, which is used and left as it is.")
        Map<String, String> labels,

        @Field(
                value =
                        "Dataproc deletes a cluster that a run made after this long, whatever becomes of Stoker. From 10m to 14d.",
                fallback = "24h",
                min = 600_000)
        Duration autoDelete) {}
