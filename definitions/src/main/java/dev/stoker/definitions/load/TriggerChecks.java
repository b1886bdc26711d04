package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.EventValues;
import dev.stoker.definitions.yaml.Yaml;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The rules of a pipeline's {@code trigger}. */
final class TriggerChecks {
    private TriggerChecks() {}

    static void check(Yaml.Mapping root, Problems problems) {
        if (!(root.get("trigger") instanceof Yaml.Mapping trigger)) {
            return;
        }
        List<Yaml.Text> events = trigger.texts("events");
        List<Yaml.Text> pipelines = trigger.texts("pipelines");
        List<String> by = trigger.texts("by").stream().map(Yaml.Text::value).toList();
        if (root.has("schedule")) {
            root.key("trigger")
                    .error(
                            problems,
                            "a pipeline has a schedule or a trigger, not both",
                            "keep the schedule, and add a step with 'wait'");
        }
        if (events.isEmpty() == pipelines.isEmpty()) {
            root.key("trigger")
                    .error(
                            problems,
                            "a trigger needs exactly one of: events, pipelines",
                            events.isEmpty()
                                    ? null
                                    : "let one start the run, and add a step with 'wait' for the other");
        } else if (events.size() > 1 && by.isEmpty()) {
            trigger.key("events")
                    .error(problems, "several events need 'by', the values that join them", "add by: [date]");
        } else if (!pipelines.isEmpty() && !by.isEmpty() && !by.equals(List.of(EventValues.DATE))) {
            trigger.key("by").error(problems, "pipelines are always joined by date", "remove 'by'");
        }
        for (String field : List.of("events", "pipelines", "by")) {
            Set<String> seen = new HashSet<>();
            for (Yaml.Text name : trigger.texts(field)) {
                if (!seen.add(name.value())) {
                    name.error(problems, "trigger." + field + " has " + Texts.quote(name.value()) + " twice", null);
                }
            }
        }
        pipelines.stream()
                .filter(name -> name.value().equals(root.text("name")))
                .forEach(name -> name.error(problems, "a pipeline cannot trigger itself", null));
    }
}
