package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.schema.Schema;
import dev.stoker.definitions.yaml.Yaml;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Checks that expressions parse, and that what they read will be there when they run. */
final class ReferenceChecks {
    private static final List<String> STEP_FIELDS = List.of("phase", "outputs", "cause", "message");

    /** An expression's text, and the step that holds it, if one does. */
    private record Use(@Nullable String step, Yaml.Text text, Format format) {
        boolean condition() {
            return format == Format.CONDITION;
        }

        Template template() {
            if (format == Format.EMITTED) {
                return Template.emitted(text.value());
            }
            return condition() ? Template.condition(text.value()) : Template.parse(text.value());
        }
    }

    private final Problems problems;
    private final List<Use> uses = new ArrayList<>();
    private final Map<String, List<String>> reads = new TreeMap<>();

    ReferenceChecks(Problems problems) {
        this.problems = problems;
    }

    void addOutsideSteps(Yaml.Text text, Schema schema) {
        uses.add(new Use(null, text, Format.TEXT));
    }

    void addInStep(String step, Yaml.Text text, Schema schema) {
        uses.add(new Use(step, text, schema instanceof Schema.Scalar scalar ? scalar.format() : Format.TEXT));
    }

    /** By step, the outputs that are read from it. */
    Map<String, List<String>> reads() {
        return reads;
    }

    void check(Yaml.Mapping root, Map<String, Pipeline> subPipelines) {
        Scope scope = new Scope(root, subPipelines);
        for (Use use : uses) {
            try {
                for (List<String> path : use.template().references()) {
                    scope.check(use, path);
                }
            } catch (BadValue e) {
                use.text().error(problems, e.getMessage(), e.hint());
            }
        }
    }

    /** Whether {@code text} is written inside {@code value}. */
    private static boolean contains(@Nullable Yaml value, Yaml.Text text) {
        if (value instanceof Yaml.Mapping mapping) {
            return mapping.entries().values().stream().anyMatch(entry -> contains(entry.value(), text));
        }
        return value instanceof Yaml.Sequence list
                ? list.items().stream().anyMatch(item -> contains(item, text))
                : value != null && value.at().equals(text.at());
    }

    private final class Scope {
        private final Yaml.Mapping root;
        private final Yaml.Mapping steps;
        private final Yaml.Mapping finals;
        private final StepOrder order;
        private final Map<String, Pipeline> subPipelines;

        Scope(Yaml.Mapping root, Map<String, Pipeline> subPipelines) {
            this.root = root;
            this.steps = root.mapping("steps");
            this.finals = root.mapping("finally");
            this.order = new StepOrder(root);
            this.subPipelines = subPipelines;
        }

        void check(Use use, List<String> path) {
            try {
                switch (path.get(0)) {
                    case "params" -> checkParam(path);
                    case "steps" -> checkStep(use, path);
                    case "run" -> checkRun(use, path);
                    case "item", "index" -> checkItem(use, path);
                    default -> require(use.condition(), path.get(0) + "() can be used only in 'if'", null);
                }
            } catch (BadValue e) {
                use.text().error(problems, e.getMessage(), e.hint());
            }
        }

        private void checkParam(List<String> path) {
            if (path.size() == 1) {
                return;
            }
            String name = path.get(1);
            Yaml.Mapping params = root.mapping("params");
            Set<String> names = params.entries().keySet();
            if (!names.contains(name)) {
                boolean minus = name.contains("-") && names.contains(name.substring(0, name.lastIndexOf('-')));
                throw new BadValue(
                        "unknown parameter " + Texts.quote(name),
                        minus ? "put spaces around a minus sign" : Texts.suggest(name, names));
            }
        }

        private void checkRun(Use use, List<String> path) {
            String field = path.size() > 1 ? path.get(1) : "id";
            require(
                    RunFacts.FIELDS.contains(field),
                    "run has no " + Texts.quote(field),
                    Texts.suggest(field, RunFacts.FIELDS));
            require(
                    !List.of("phase", "message").contains(field) || (use.step() != null && finals.has(use.step())),
                    "run." + field + " is known only in finally",
                    null);
            require(
                    !field.equals("workspace") || root.has("workspace"),
                    "this pipeline has no workspace",
                    "add workspace: {size: 1Gi}");
            require(
                    !field.equals("workspace") || !contains(root.get("params"), use.text()),
                    "a default cannot read run.workspace",
                    null);
            if (field.equals("events")) {
                checkEvent(path);
            }
        }

        private void checkEvent(List<String> path) {
            List<String> events = root.texts("trigger", "events").stream()
                    .map(Yaml.Text::value)
                    .toList();
            require(
                    !events.isEmpty(),
                    "run.events is known only in a pipeline with a trigger of events",
                    "add trigger: {events: [NAME]}; a sub-pipeline takes the values as parameters");
            if (path.size() > 2) {
                require(
                        events.contains(path.get(2)),
                        "the trigger has no event " + Texts.quote(path.get(2)),
                        Texts.suggest(path.get(2), events));
            }
        }

        private void checkItem(Use use, List<String> path) {
            Yaml.Mapping step = use.step() == null ? root.mapping("") : fields(use.step());
            require(
                    step.has("forEach") && !contains(step.get("forEach"), use.text()),
                    path.get(0) + " is known only in a step with forEach",
                    null);
            Set<String> axes = step.mapping("forEach", "matrix").entries().keySet();
            if (!axes.isEmpty() && path.size() > 1) {
                require(
                        axes.contains(path.get(1)),
                        "the matrix has no " + Texts.quote(path.get(1)),
                        Texts.suggest(path.get(1), axes));
            }
        }

        private void checkStep(Use use, List<String> path) {
            require(path.size() > 1, "steps must be followed by a step's name", null);
            String from = use.step();
            if (from != null && use.format() == Format.EMITTED && path.get(1).equals(Variables.OWN_STEP)) {
                checkFields(use, from, path);
                return;
            }
            String name = path.get(1);
            if (!steps.has(name) && !finals.has(name)) {
                throw new BadValue(
                        "unknown step " + Texts.quote(name),
                        Texts.suggest(name, steps.entries().keySet()));
            }
            if (from == null) {
                require(!contains(root.get("params"), use.text()), "a parameter's default cannot read a step", null);
            } else {
                order.requireUpstream(name, from);
            }
            checkFields(use, name, path);
        }

        private void checkFields(Use use, String name, List<String> path) {
            if (path.size() > 2) {
                require(
                        STEP_FIELDS.contains(path.get(2)),
                        "a step has no " + Texts.quote(path.get(2)),
                        Texts.suggest(path.get(2), STEP_FIELDS));
            }
            if (path.size() > 3 && path.get(2).equals("outputs")) {
                recordRead(name, path.get(3));
                new KnownOutputs(name, fields(name), subPipelines.get(name)).check(path.get(3), use.text(), problems);
            } else if (path.size() == 2 || path.get(2).equals("outputs")) {
                recordReadOfAll(use, name);
            }
        }

        /** A SQL step looks up each wanted output as a column, so it cannot be asked for all of them. */
        private void recordReadOfAll(Use use, String name) {
            if (!fields(name).has("spark", "sql")) {
                recordRead(name, PipelineFile.ALL_OUTPUTS);
            } else if (fields(name).texts("outputs").isEmpty()) {
                use.text()
                        .warn(
                                problems,
                                "the SQL of '" + name + "' gives only the outputs that are declared or read by name",
                                "list its columns in the step's 'outputs'");
            }
        }

        private void recordRead(String name, String output) {
            List<String> read = reads.computeIfAbsent(name, step -> new ArrayList<>());
            if (!read.contains(output)) {
                read.add(output);
            }
        }

        private Yaml.Mapping fields(String step) {
            return (steps.has(step) ? steps : finals).mapping(step);
        }

        private static void require(boolean holds, String message, @Nullable String hint) {
            if (!holds) {
                throw new BadValue(message, hint);
            }
        }
    }
}
