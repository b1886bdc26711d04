package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Writes out {@code schedule.afterPrevious} as a wait that comes before every other step. */
final class AfterPrevious {
    private static final String STEP = "after-previous";

    private AfterPrevious() {}

    static Yaml.Mapping expand(Yaml.Mapping root, Problems problems) {
        if (!(root.get("schedule", "afterPrevious") instanceof Yaml.Text flag)
                || !flag.value().strip().matches("(?i)true|yes|on")) {
            return root;
        }
        for (String section : List.of("steps", "finally")) {
            if (root.has(section, STEP)) {
                root.mapping(section)
                        .key(STEP)
                        .error(
                                problems,
                                "afterPrevious adds a step named '" + STEP + "'",
                                "give this one another name");
            }
        }
        Yaml.Text name = new Yaml.Text(flag.at(), flag.width(), STEP, false);
        Yaml needs = new Yaml.Sequence(flag.at(), List.of(name));
        Yaml.Mapping written = root.mapping("steps");
        Map<String, Yaml.Entry> steps = new LinkedHashMap<>();
        steps.put(STEP, new Yaml.Entry(name, Yaml.Mapping.of("wait", Yaml.Mapping.of("previous", flag))));
        written.entries()
                .forEach((key, entry) -> steps.put(
                        key,
                        written.items(key, "needs").isEmpty()
                                ? new Yaml.Entry(
                                        entry.key(), written.mapping(key).with("needs", needs))
                                : entry));
        return root.with("steps", new Yaml.Mapping(written.at(), steps));
    }
}
