package dev.stoker.definitions.model;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A checked pipeline with all that it refers to.
 *
 * @param units the first file, under the key "", and its sub-pipelines by their paths from its folder
 * @param files the SHA-256 of each shipped file, by its path from that folder
 * @param large the paths of those that travel through the store
 * @param revision of the rules that fill expressions and parameters. A run keeps the one that it was loaded with, so
 *     that its history replays
 */
public record Definition(
        Map<String, Unit> units,
        Map<String, String> files,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> large,
        int revision) {
    /** From this revision on, ranges are counted exactly, and a parameter that is null or half read is not taken as empty. */
    public static final int EXACT = 1;

    public Definition(Map<String, Unit> units, Map<String, String> files, List<String> large) {
        this(units, files, large, EXACT);
    }

    /**
     * One file.
     *
     * @param reads by step, the outputs that expressions read from it
     * @param sessions each session as a step, with the defaults applied; and each cluster, under its prefixed name
     */
    public record Unit(
            Pipeline pipeline,
            Map<String, List<String>> reads,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Step> sessions) {
        /** Among a step's {@code reads}: an expression takes its outputs as a whole. No step can give this name, so its log is always read. */
        public static final String ALL_OUTPUTS = "*";
    }

    public Unit unit(String path) {
        return requireNonNull(units.get(path), path);
    }

    public Pipeline pipeline() {
        return unit("").pipeline();
    }

    /** Sub-pipelines share the run's workspace, so it has one if any of them asks. */
    public Optional<Workspace> workspace() {
        return Stream.concat(Stream.of(unit("")), units.values().stream())
                .map(unit -> unit.pipeline().workspace())
                .filter(Objects::nonNull)
                .findFirst();
    }

    public boolean usesSpark() {
        return units.values().stream()
                .flatMap(unit -> unit.pipeline().allSteps().values().stream())
                .anyMatch(step -> step.kind().usesSpark());
    }
}
