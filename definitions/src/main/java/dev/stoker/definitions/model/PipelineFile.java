package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.Map;

/**
 * One checked file of a definition: the main pipeline or a sub-pipeline.
 *
 * @param reads by step, the outputs that expressions read from it
 * @param sessions the steps that serve its sessions and hold its clusters, by {@link SparkTarget.Shared#key}
 */
public record PipelineFile(
        Pipeline pipeline,
        Map<String, List<String>> reads,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Step> sessions) {

    /**
     * Listed in a step's {@code reads} when an expression reads all of its outputs at once. No real output has this
     * name, so the runner never finds it in the output file and always looks for printed outputs in the log.
     */
    public static final String ALL_OUTPUTS = "*";
}
