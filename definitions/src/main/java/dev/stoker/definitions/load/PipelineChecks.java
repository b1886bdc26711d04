package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.model.Param;
import dev.stoker.definitions.run.ParamValues;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.schema.Checker;
import dev.stoker.definitions.schema.Schemas;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.Map;

/** Checks a pipeline's parameters and schedule. */
final class PipelineChecks {
    private final Problems problems;

    PipelineChecks(Problems problems) {
        this.problems = problems;
    }

    void check(Yaml.Mapping root, boolean matchesSchema) {
        Map<String, Param> params = new LinkedHashMap<>();
        root.mapping("params").entries().forEach((name, entry) -> {
            if (entry.value() instanceof Yaml.Mapping declaration && (matchesSchema || isBindable(declaration))) {
                params.put(name, param(entry.key(), declaration));
            }
        });
        checkCycles(root.mapping("params"), params);
        for (Yaml webhook : root.items("notify")) {
            if (webhook instanceof Yaml.Mapping fields && !root.has("schedule", "due")) {
                fields.texts("when").stream()
                        .filter(event -> event.value().equalsIgnoreCase(Notify.LATE))
                        .forEach(event -> event.error(
                                problems,
                                "the pipeline has no time by which it is due",
                                "add one to its schedule, as in due: 3h"));
            }
            if (webhook instanceof Yaml.Mapping fields && !root.has("deadline")) {
                fields.texts("when").stream()
                        .filter(event -> event.value().equalsIgnoreCase(Notify.DEADLINE))
                        .forEach(event -> event.error(
                                problems,
                                "the pipeline has no deadline to miss",
                                "add one at the top, as in deadline: 2h"));
            }
        }
        Crons.check(root.mapping("schedule"), problems);
        if (matchesSchema) {
            TriggerChecks.check(root, problems);
        }
    }

    private static boolean isBindable(Yaml.Mapping declaration) {
        Problems own = new Problems();
        new Checker(own).check(declaration, Schemas.of(Param.class), "", false, (text, schema) -> {});
        return own.errors() == 0;
    }

    private void checkCycles(Yaml.Mapping written, Map<String, Param> params) {
        // ReferenceChecks reports expressions that do not parse, so those parameters are left out here.
        params.values().removeIf(param -> {
            try {
                ParamValues.graph(Map.of("", param));
                return false;
            } catch (BadValue e) {
                return true;
            }
        });
        ParamValues.graph(params)
                .cycles()
                .forEach(cycle -> written.key(cycle.get(0))
                        .error(
                                problems,
                                "these defaults read each other in a cycle: " + String.join(" -> ", cycle),
                                null));
    }

    private Param param(Yaml.Text name, Yaml.Mapping declaration) {
        Param param = Binder.bind(declaration.plain(), Param.class);
        Yaml place = name;
        try {
            ParamValues.checkDeclaration(param);
            Object fallback = param.fallback();
            if (fallback != null && !fallback.toString().contains("${{")) {
                place = requireNonNullElse(declaration.get("default"), name);
                ParamValues.check(param, fallback);
            }
        } catch (BadValue e) {
            place.error(problems, "params." + name.value() + ": " + e.getMessage(), e.hint());
        }
        declaration
                .texts("default")
                .forEach(value -> new StepWarnings(problems).checkInlineSecret(name.value(), value));
        return param;
    }
}
