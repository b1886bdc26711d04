package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import java.util.Map;

/** A place outside Kubernetes where Spark steps run. Its fields are those of {@link ClusterSettings}. */
public record Cluster(
        @Field(value = "", inline = ClusterSettings.class) Map<String, Object> fields) {
    /** How a cluster is named among a run's steps. */
    public static final String PREFIX = "cluster:";
}
