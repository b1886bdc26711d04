package dev.stoker.cli.view;

import static java.util.stream.Collectors.joining;

import dev.stoker.client.usage.Advice;
import dev.stoker.definitions.model.Session;
import dev.stoker.definitions.run.Role;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Advice as YAML that can be merged into the pipeline's file. Advice that changes nothing becomes a comment. */
public final class AdviceView {
    private AdviceView() {}

    public static List<String> lines(List<Advice> all) {
        List<String> lines = new ArrayList<>();
        Map<String, List<Advice>> sessions = new LinkedHashMap<>();
        Map<String, List<Advice>> steps = new LinkedHashMap<>();
        for (Advice advice : all) {
            if (advice.fields().isEmpty()) {
                String role =
                        advice.role() == Role.STEP ? "" : ", " + advice.role().label();
                lines.add("# " + advice.step() + role + ": " + advice.reason());
            } else if (advice.step().contains(Session.PREFIX)) {
                // A usage record has only the name under which the session was shown, and not its kind.
                sessions.computeIfAbsent(advice.step().replace(Session.PREFIX, ""), absent -> new ArrayList<>())
                        .add(advice);
            } else {
                steps.computeIfAbsent(advice.step(), absent -> new ArrayList<>())
                        .add(advice);
            }
        }
        if (!sessions.isEmpty()) {
            lines.add("sessions:");
        }
        sessions.forEach((name, roles) -> {
            lines.add(key(name));
            lines.addAll(settings("    ", roles));
        });
        if (!steps.isEmpty()) {
            lines.add("steps:");
        }
        steps.forEach((name, roles) -> {
            lines.add(key(name));
            if (roles.get(0).role() == Role.STEP) {
                lines.addAll(settings("    ", roles));
            } else {
                lines.add("    spark:");
                lines.addAll(settings("      ", roles));
            }
        });
        return lines;
    }

    private static String key(String name) {
        return "  " + name + ":" + (name.contains("/") ? " # in its sub-pipeline's file" : "");
    }

    private static List<String> settings(String indent, List<Advice> roles) {
        List<String> lines = new ArrayList<>();
        for (Advice advice : roles) {
            String field =
                    switch (advice.role()) {
                        case STEP -> "resources";
                        case DRIVER -> "driver";
                        case EXECUTOR -> "executors";
                    };
            String values = advice.fields().entrySet().stream()
                    .map(entry -> entry.getKey() + ": " + entry.getValue())
                    .collect(joining(", ", "{", "}"));
            lines.add(indent + "# " + advice.reason());
            lines.add(indent + field + ": " + values);
        }
        return lines;
    }
}
