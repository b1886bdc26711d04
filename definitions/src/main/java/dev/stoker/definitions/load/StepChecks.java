package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.model.ForEach;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Param;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.run.ParamValues;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.yaml.Yaml;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rules of a step that span several fields. */
final class StepChecks {
    private static final List<String> VOLUME_SOURCES = List.of("claim", "configMap", "secret", "emptyDir");

    private final Loader loader;
    private final String path;
    private final Problems problems;
    private final Yaml.Mapping root;
    private final @Nullable String on;
    private final Set<Position> countedItems = new HashSet<>();
    private final Map<String, Pipeline> subPipelines = new HashMap<>();

    StepChecks(Loader loader, String path, Problems problems, Yaml.Mapping root, @Nullable String on) {
        this.loader = loader;
        this.path = path;
        this.problems = problems;
        this.root = root;
        this.on = on;
    }

    /** By step, the pipeline that it runs. */
    Map<String, Pipeline> subPipelines() {
        return subPipelines;
    }

    /** Some checks are skipped unless the step matches its schema, so that one mistake gives one error. */
    void check(Yaml.Text name, Yaml.Mapping step, boolean matchesSchema) {
        checkKind(name, step, matchesSchema);
        if (matchesSchema) {
            checkEnv(step.mapping("env"));
            checkVolumes(step);
            checkForEach(step);
            new ArtifactChecks(problems).check(step);
            new WaitChecks(problems, root, path.isEmpty()).check(step);
        }
        for (Yaml.Text pool : step.texts("pool")) {
            if (!root.has("pools", pool.value())) {
                pool.error(
                        problems,
                        "unknown pool " + Texts.quote(pool.value()),
                        "declare its size at the top: pools: {" + pool.value() + ": 2}");
            }
        }
        for (Yaml.Text file : step.texts("files")) {
            if (Locations.isShipped(file.value())) {
                loader.ship(path, file, file.value());
            } else {
                file.error(problems, "files takes paths from the definition's folder", null);
            }
        }
        for (String key : step.mapping("labels").entries().keySet()) {
            if (key.startsWith("stoker.dev/") || key.equals("app.kubernetes.io/managed-by")) {
                step.mapping("labels")
                        .key(key)
                        .error(problems, "the label " + Texts.quote(key) + " is Stoker's own", null);
            }
        }
        if (step.has("spark")) {
            new SparkChecks(problems, (file, location) -> loader.ship(path, file, location)).check(step, matchesSchema);
            step.texts("spark", "sql").forEach(new SqlChecks(loader, path, problems)::check);
        }
        if (Defaults.isStream(step) && step.has("timeout")) {
            step.key("timeout").error(problems, "a streaming step has no timeout", "remove one of the two");
        } else if (Defaults.isStream(step) && root.has("timeout")) {
            step.key("streaming").warn(problems, "the pipeline's timeout will stop this stream", null);
        }
        step.texts("pipeline", "file").forEach(file -> checkSubPipeline(name.value(), step, file));
        new StepWarnings(problems).check(step, root);
    }

    private void checkKind(Yaml.Text name, Yaml.Mapping step, boolean matchesSchema) {
        List<String> kinds = KindFields.ALL.stream().filter(step::has).toList();
        String kind = kinds.isEmpty() ? "image" : kinds.get(0);
        if (kinds.size() > 1) {
            step.key(kinds.get(1))
                    .error(problems, "a step has only one of '" + kinds.get(0) + "' and '" + kinds.get(1) + "'", null);
            return;
        }
        for (String field : step.entries().keySet()) {
            if (!KindFields.applies(field, kind) && !field.equals("timeout")) {
                step.key(field)
                        .error(
                                problems,
                                "'" + field + "' does not apply to a step with '" + kind + "'",
                                field.equals("args") && kind.equals("spark") ? "move it inside spark" : null);
            }
        }
        if (!matchesSchema) {
            return;
        }
        if (kinds.isEmpty() && !step.has("image")) {
            name.error(
                    problems,
                    "step '" + name.value() + "' has nothing to run",
                    "give it one of: " + String.join(", ", KindFields.ALL));
        } else if (kinds.isEmpty() && "local".equals(on)) {
            name.error(
                    problems,
                    "step '" + name.value() + "' runs its image's entry point, which a local run cannot",
                    "give it a command or a script");
        } else if (List.of("script", "command").contains(kind) && !step.has("image") && "kubernetes".equals(on)) {
            name.error(
                    problems,
                    "step '" + name.value() + "' needs an image to run on Kubernetes",
                    "set image here or in defaults");
        }
        List<Yaml.Text> command = step.texts("command");
        if (step.has("command") && (command.isEmpty() || command.get(0).value().isEmpty())) {
            step.key("command").error(problems, "the command is empty", null);
        } else if (command.size() == 1 && command.get(0).value().matches("(?s)[^/$\\s]+\\s.*")) {
            command.get(0)
                    .error(
                            problems,
                            "a command is a list, and is not split at spaces",
                            "write [program, first, second], or use script for a shell");
        }
    }

    private void checkEnv(Yaml.Mapping env) {
        env.entries().forEach((name, entry) -> {
            Set<String> fields = env.mapping(name).entries().keySet();
            if (!fields.equals(Set.of("value")) && !fields.equals(Set.of("secret", "key"))) {
                entry.value().error(problems, "env." + name + " must be text, or {secret: NAME, key: KEY}", null);
            } else if (name.matches("STOKER_(RUN|STEP|ATTEMPT|OUTPUT|OUTPUT_MARK|WORKSPACE|FILES)")) {
                entry.key().error(problems, "Stoker sets " + name + " itself", null);
            }
        });
    }

    private void checkVolumes(Yaml.Mapping step) {
        Set<String> paths = new HashSet<>();
        for (Yaml item : step.items("volumes")) {
            Yaml.Mapping volume = (Yaml.Mapping) item;
            if (VOLUME_SOURCES.stream().filter(volume::has).count() != 1) {
                volume.error(problems, "a volume needs exactly one of: " + String.join(", ", VOLUME_SOURCES), null);
            } else if (!paths.add(volume.text("mountPath"))) {
                volume.key("mountPath").error(problems, "two volumes have this mountPath", null);
            }
        }
    }

    private void checkForEach(Yaml.Mapping step) {
        Yaml.Mapping forEach = step.mapping("forEach");
        if (!step.has("forEach")) {
            if (step.has("parallelism")) {
                step.key("parallelism")
                        .error(problems, "a step's parallelism limits its forEach, and it has none", null);
            }
        } else if (Stream.of("items", "range", "matrix").filter(forEach::has).count() != 1
                || (forEach.has("matrix") && forEach.mapping("matrix").entries().isEmpty())) {
            forEach.error(problems, "forEach needs exactly one of: items, range, matrix", null);
        } else if (countedItems.add(forEach.at()) && !forEach.plain().toString().contains("${{")) {
            try {
                Items.count(Binder.bind(forEach.plain(), ForEach.class));
            } catch (BadValue e) {
                forEach.error(problems, e.getMessage(), e.hint());
            }
        }
    }

    private void checkSubPipeline(String name, Yaml.Mapping step, Yaml.Text file) {
        Pipeline inner = loader.include(path, file).orElse(null);
        if (inner == null) {
            return;
        }
        subPipelines.put(name, inner);
        Yaml.Mapping given = step.mapping("pipeline", "params");
        given.entries().forEach((key, entry) -> {
            Param param = inner.params().get(key);
            try {
                if (param == null) {
                    throw new BadValue(
                            file.value() + " has no parameter " + Texts.quote(key),
                            Texts.suggest(key, inner.params().keySet()));
                } else if (!entry.value().plain().toString().contains("${{")) {
                    ParamValues.check(param, entry.value().plain());
                }
            } catch (BadValue e) {
                entry.key().error(problems, e.getMessage(), e.hint());
            }
        });
        inner.params().forEach((key, param) -> {
            if (param.mustBeGiven() && !given.has(key)) {
                file.error(problems, file.value() + " needs the parameter '" + key + "'", "add it to pipeline.params");
            }
        });
    }
}
