package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.patch.StrategicMerge;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.definitions.yaml.Yaml;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates the constant parts of one step as a run would. A failure is an error if {@code certain}, and else a
 * warning.
 */
final class ConstantStepChecks {
    /** One expression can take a second, and a short file can hold thousands. Any more are left to the run. */
    private static final int MAX_EVALUATIONS = 50;

    private final TaskBinder tasks;
    private final Problems problems;
    private final @Nullable String on;
    /** Defaults and aliases repeat a text in many steps, and it is filled once. */
    private final Map<String, String> filled = new HashMap<>();

    private long evaluated;
    private long characters;

    ConstantStepChecks(Definition definition, Problems problems, @Nullable String on) {
        this.tasks = new TaskBinder(definition);
        this.problems = problems;
        this.on = on;
    }

    void check(Yaml name, String place, Step step, Yaml.Mapping fields, boolean certain) {
        int before = problems.errors();
        Yaml.Mapping task = fields.only(step.task()::containsKey);
        Object constants = constantPart(task, certain);
        // A cluster's service gets the arguments in an API request, so Linux's limits apply only to a local run.
        boolean onCluster = step.kind()
                .sharedTarget()
                .filter(target -> target.tag() == SparkTarget.Tag.CLUSTER)
                .isPresent();
        if (!onCluster || "local".equals(on)) {
            checkArguments(place, task, certain);
        }
        if (problems.errors() > before || !step.kind().usesRunner()) {
            return;
        }
        reportIfFails(name, certain, () -> {
            if (Texts.bytes(constants.toString()) > Limits.STEP_BYTES) {
                throw new BadValue(
                        place + " is larger than the limit of " + (Limits.STEP_BYTES >> 10) + " KiB for a step",
                        "move its long text to a file, and ship that");
            } else if (templates(task).findAny().isPresent()
                    && isConstant(task)
                    && reserveEvaluations(templates(task))) {
                tasks.fill(step, RunFacts.SAMPLE);
            }
        });
        if (task.get("pod") instanceof Yaml.Mapping pod
                && templates(pod).findAny().isEmpty()) {
            reportIfFails(task.key("pod"), certain && "kubernetes".equals(on), () -> StrategicMerge.check(pod.plain()));
        }
    }

    /** How many items its {@code forEach} has, if that is fixed. */
    OptionalLong items(Step step, Yaml.Mapping fields, boolean certain) {
        Yaml.Mapping forEach = fields.mapping("forEach");
        if (!isConstant(forEach) || !reserveEvaluations(templates(forEach))) {
            return OptionalLong.empty();
        }
        try {
            long count = Items.count(requireNonNull(step.forEach()));
            if (count == 0 && forEach.has("range", "to")) {
                forEach.warn(problems, "this range is empty, so the step does nothing", "to count down, add step: -1");
            }
            return OptionalLong.of(count);
        } catch (BadValue e) {
            report(forEach, certain, e);
            return OptionalLong.empty();
        }
    }

    void condition(Yaml.Mapping fields, boolean certain) {
        for (Yaml.Text text : fields.texts("if")) {
            Template condition = Template.condition(text.value());
            if (condition.references().isEmpty() && reserveEvaluations(Stream.of(condition))) {
                reportIfFails(text, certain, () -> {
                    String value = Values.text(condition.value(RunFacts.SAMPLE));
                    if (!value.matches("true|false")) {
                        throw new BadValue("'if' gives " + Texts.quote(value) + ", not true or false");
                    }
                });
            }
        }
    }

    void outputs(Yaml.Mapping outputs, boolean certain) {
        long bytes = 0;
        for (Yaml.Entry output : outputs.entries().values()) {
            bytes += Texts.bytes(constantPart(output.value(), certain).toString());
        }
        if (bytes > Outputs.TEXT_BYTES) {
            String limit = (Limits.STEP_OUTPUT_BYTES >> 10) + " KiB";
            report(outputs, certain, new BadValue("the outputs are larger than the limit of " + limit));
        }
    }

    void report(Yaml at, boolean certain, BadValue failure) {
        if (certain) {
            at.error(problems, failure.getMessage(), failure.hint());
        } else {
            at.warn(problems, failure.getMessage(), failure.hint());
        }
    }

    /** The strings that a program is started with. Inline SQL and a bootstrap's scripts travel as files. */
    private void checkArguments(String place, Yaml.Mapping task, boolean certain) {
        for (String field : List.of("script", "command", "args", "spark.args")) {
            task.texts(field.split("\\.", -1)).forEach(text -> checkArgument(place + "." + field, "", text, certain));
        }
        for (String name : task.mapping("env").entries().keySet()) {
            task.texts("env", name, "value")
                    .forEach(text -> checkArgument(place + ".env." + name, name + "=", text, certain));
        }
        for (String name : task.mapping("spark", "params").entries().keySet()) {
            task.texts("spark", "params", name)
                    .forEach(text -> checkArgument(place + ".spark.params." + name, "", text, certain));
        }
        for (String key : task.mapping("spark", "conf").entries().keySet()) {
            // A local run does not pass spark.kubernetes.* settings to Spark.
            boolean given = certain && (!key.startsWith("spark.kubernetes.") || "kubernetes".equals(on));
            task.texts("spark", "conf", key)
                    .forEach(text -> checkArgument(place + ".spark.conf." + key, key + "=", text, given));
        }
    }

    private void checkArgument(String field, String prefix, Yaml.Text text, boolean certain) {
        int bytes = Texts.bytes(prefix) + Texts.bytes(minimumText(text.value()));
        if (bytes >= Limits.ARGUMENT_BYTES) {
            report(
                    text,
                    certain,
                    new BadValue(
                            field + " takes " + bytes + " bytes, and Linux starts no program with an argument or a"
                                    + " variable of " + (Limits.ARGUMENT_BYTES >> 10) + " KiB or more",
                            field.endsWith(".script")
                                    ? "put it in a file: files: [job.sh], script: sh \"$STOKER_FILES/job.sh\""
                                    : "put it in a file, name that in files, and read it from $STOKER_FILES"));
        }
    }

    /** The value with constant expressions filled in and all other expressions left out. */
    private Object constantPart(Yaml value, boolean certain) {
        if (value instanceof Yaml.Mapping mapping) {
            Map<String, Object> fields = new LinkedHashMap<>();
            mapping.entries().forEach((key, entry) -> fields.put(key, constantPart(entry.value(), certain)));
            return fields;
        } else if (value instanceof Yaml.Sequence list) {
            return list.items().stream()
                    .map(item -> constantPart(item, certain))
                    .toList();
        }
        String text = value.plain().toString();
        if (text.contains("${{") && !filled.containsKey(text)) {
            Template template = Template.parse(text);
            filled.put(text, "");
            if (reserveEvaluations(Stream.of(template))) {
                reportIfFails(value, certain, () -> filled.put(text, template.fixedText()));
            }
        }
        return minimumText(text);
    }

    /** Expressions can give every step a text of megabytes, so only so much is measured. */
    private String minimumText(String text) {
        String minimum = filled.getOrDefault(text, text);
        characters += minimum.length();
        return characters > 4L * Limits.CHARACTERS ? "" : minimum;
    }

    /** Counts these constant expressions against {@link #MAX_EVALUATIONS}, and says whether they may be evaluated. */
    private boolean reserveEvaluations(Stream<Template> templates) {
        long constants = templates.mapToLong(Template::constants).sum();
        evaluated += constants;
        return constants == 0 || evaluated <= MAX_EVALUATIONS;
    }

    private void reportIfFails(Yaml at, boolean certain, Runnable check) {
        try {
            check.run();
        } catch (BadValue e) {
            report(at, certain, e);
        }
    }

    private static boolean isConstant(Yaml value) {
        return templates(value).allMatch(template -> template.references().isEmpty());
    }

    private static Stream<Template> templates(Yaml value) {
        if (value instanceof Yaml.Mapping mapping) {
            return mapping.entries().values().stream().flatMap(entry -> templates(entry.value()));
        } else if (value instanceof Yaml.Sequence list) {
            return list.items().stream().flatMap(ConstantStepChecks::templates);
        }
        return Stream.of(value.plain().toString())
                .filter(text -> text.contains("${{"))
                .map(Template::parse);
    }
}
