package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Finds needs that name no step, and cycles. */
final class GraphChecks {
    private final Problems problems;

    GraphChecks(Problems problems) {
        this.problems = problems;
    }

    static Graph graph(Yaml.Mapping section) {
        Map<String, List<String>> needs = new LinkedHashMap<>();
        section.entries()
                .keySet()
                .forEach(name -> needs.put(
                        name,
                        section.texts(name, "needs").stream()
                                .map(Yaml.Text::value)
                                .toList()));
        return new Graph(needs);
    }

    void check(Yaml.Mapping root) {
        Yaml.Mapping steps = root.mapping("steps");
        Yaml.Mapping finals = root.mapping("finally");
        finals.entries().forEach((name, entry) -> {
            if (steps.has(name)) {
                entry.key().error(problems, "'" + name + "' is in both steps and finally", "give one another name");
            }
        });
        section(steps, finals);
        section(finals, steps);
    }

    private void section(Yaml.Mapping section, Yaml.Mapping otherSection) {
        for (String name : section.entries().keySet()) {
            for (Yaml.Text need : section.texts(name, "needs")) {
                if (section.has(need.value())) {
                    continue;
                }
                if (otherSection.has(need.value())) {
                    need.error(
                            problems,
                            "needs cannot cross between steps and finally",
                            "finally starts once every step has ended");
                } else {
                    need.error(
                            problems,
                            "'" + name + "' needs unknown step " + Texts.quote(need.value()),
                            need.value().contains(",")
                                    ? "write several as a list: [a, b]"
                                    : Texts.suggest(
                                            need.value(), section.entries().keySet()));
                }
            }
        }
        for (List<String> cycle : graph(section).cycles()) {
            section.texts(cycle.get(0), "needs").stream()
                    .filter(need -> need.value().equals(cycle.get(1)))
                    .findFirst()
                    .orElseThrow()
                    .error(problems, "these steps need each other in a cycle: " + String.join(" -> ", cycle), null);
        }
    }
}
