package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Artifact;
import java.util.List;
import java.util.Map;

/**
 * What an attempt finds in {@code $STOKER_INPUTS}. Paths are relative to that folder.
 *
 * @param artifacts by path: {@code NAME}, or {@code NAME/INDEX} for an item of a fan-out
 * @param folders the folders in which fan-outs are gathered, each after its parent. They exist even if they are empty
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Inputs(Map<String, Artifact> artifacts, List<String> folders) {
    public static final Inputs NONE = new Inputs(Map.of(), List.of());

    @JsonIgnore
    public boolean isEmpty() {
        return artifacts.isEmpty() && folders.isEmpty();
    }
}
