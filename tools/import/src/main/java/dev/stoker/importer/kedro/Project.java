package dev.stoker.importer.kedro;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What {@code describe_kedro.py} says of one of a project's pipelines. Its nodes come in an order in which they can
 * run.
 */
record Project(
        String packageName, String sourceFolder, String confFolder, List<Node> nodes, Map<String, Dataset> datasets) {
    /** {@code spark} is whether a tag or a type hint says so. */
    record Node(String name, List<String> inputs, List<String> outputs, boolean spark) {}

    /** {@code path} is set for one that lies in the project's own folder. */
    record Dataset(
            boolean spark, boolean inMemory, @Nullable String path) {}

    Dataset dataset(String name) {
        return datasets.getOrDefault(name, new Dataset(false, true, null));
    }

    /** {@code x@spark} and {@code x@pandas} are the same data. */
    static String data(String dataset) {
        return dataset.replaceFirst("@.*", "");
    }
}
