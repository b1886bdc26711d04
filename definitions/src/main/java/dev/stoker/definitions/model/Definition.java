package dev.stoker.definitions.model;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A checked pipeline with all that it refers to.
 *
 * @param pipelineFiles the main file, under the key "", and its sub-pipelines by their paths from its folder
 * @param files the SHA-256 of each shipped file, by its path from that folder
 * @param large the paths of those that travel through the store
 * @param revision of the rules that fill expressions and parameters. A run keeps the one that it was loaded with, so
 *     that its history replays
 */
public record Definition(
        @JsonProperty("units") Map<String, PipelineFile> pipelineFiles,
        Map<String, String> files,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> large,
        int revision) {
    /**
     * The revision from which ranges are counted in exact arithmetic, a null parameter takes its default, a list
     * parameter with a YAML error is refused, and a macro's variable hides one of Stoker's only inside that macro.
     */
    public static final int EXACT = 1;

    public Definition(Map<String, PipelineFile> pipelineFiles, Map<String, String> files, List<String> large) {
        this(pipelineFiles, files, large, EXACT);
    }

    /** The file at a path from the main file's folder. The main file's own path is "". */
    public PipelineFile file(String path) {
        return requireNonNull(pipelineFiles.get(path), path);
    }

    public Pipeline pipeline() {
        return file("").pipeline();
    }

    /** Sub-pipelines share the run's workspace, so it has one if any of them asks. */
    public Optional<Workspace> workspace() {
        return Stream.concat(Stream.of(file("")), pipelineFiles.values().stream())
                .map(file -> file.pipeline().workspace())
                .filter(Objects::nonNull)
                .findFirst();
    }

    /** The steps of all its files. */
    public Stream<Step> steps() {
        return pipelineFiles.values().stream().flatMap(file -> file.pipeline().allSteps().values().stream());
    }

    public boolean usesSpark() {
        return steps().anyMatch(step -> step.kind().usesSpark());
    }

    /** Whether a step of any of its files declares artifacts. */
    public boolean makesArtifacts() {
        return steps().anyMatch(step -> !step.artifacts().isEmpty());
    }
}
