package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Size;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The Spark cluster that SageMaker Processing makes for each step. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record SageMaker(
        @Field(value = "As in `eu-west-1`.", format = Format.REGION)
        String region,

        @Field(value = "The ARN of the role that jobs run as.", format = Format.WORD)
        String role,

        @Field(value = "The S3 bucket to which shipped files are staged.", format = Format.BUCKET)
        String bucket,

        @Field(value = "As in SageMaker.", fallback = "ml.m5.xlarge", format = Format.WORD)
        String instanceType,

        @Field(value = "How many machines.", fallback = "1", min = 1)
        int instanceCount,

        @Field(value = "Each machine's disk.", fallback = "30Gi")
        Size volume,

        @Field(
                value = "Picks Amazon's Spark image.",
                fallback = "3.5",
                oneOf = {"3.1", "3.2", "3.3", "3.5"})
        String frameworkVersion,

        @Field(value = "In place of that: an image built on it.", format = Format.WORD) @Nullable
        String image,

        @Field("EMR-style classifications, each with `Classification` and `Properties`.")
        List<Object> configuration,

        @Field(
                value = "SageMaker stops a job after this long, whatever becomes of Stoker. Up to 9d.",
                fallback = "24h",
                min = 1_000)
        Duration maxRuntime,

        @Field(value = "An `s3://` folder for Spark's event logs.", format = Format.WORD) @Nullable
        String eventLogs) {}
