package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.run.InputSource;
import dev.stoker.definitions.yaml.Yaml;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/** Checks that each of a file's {@code inputs} names an artifact that is made before the step starts. */
final class InputChecks {
    private static final String FORM =
            "write STEP/ARTIFACT, such as train/model; a bare name works only in a sub-pipeline, whose caller hands it that input";

    /** The steps of one file. */
    private record File(String path, Yaml.Mapping root) {
        Yaml.Mapping step(String name) {
            return root.mapping(root.has("steps", name) ? "steps" : "finally", name);
        }

        List<String> names() {
            List<String> names = new ArrayList<>(root.mapping("steps").entries().keySet());
            names.addAll(root.mapping("finally").entries().keySet());
            return names;
        }

        boolean has(String name) {
            return root.has("steps", name) || root.has("finally", name);
        }
    }

    private final Problems problems;
    private final File file;
    private final StepOrder order;
    private final Function<String, Optional<Yaml.Mapping>> subPipelines;

    /** {@code subPipelines} gives a file by its path, if it has no error. */
    InputChecks(
            Problems problems, String path, Yaml.Mapping root, Function<String, Optional<Yaml.Mapping>> subPipelines) {
        this.problems = problems;
        this.file = new File(path, root);
        this.order = new StepOrder(root);
        this.subPipelines = subPipelines;
    }

    void check() {
        for (String name : file.names()) {
            Yaml.Mapping step = file.step(name);
            for (Yaml.Text source : sources(step)) {
                try {
                    checkSource(name, source.value());
                } catch (BadValue e) {
                    source.error(problems, e.getMessage(), e.hint());
                }
            }
            calledBy(file, step).ifPresent(inner -> checkHandedOn(step, inner));
        }
    }

    /** The schema's check has reported those that are not plain text. */
    private static List<Yaml.Text> sources(Yaml.Mapping step) {
        return step.mapping("inputs").entries().keySet().stream()
                .map(name -> step.get("inputs", name))
                .filter(Yaml.Text.class::isInstance)
                .map(Yaml.Text.class::cast)
                .filter(text -> !text.value().contains("${{"))
                .toList();
    }

    private void checkSource(String reader, String text) {
        InputSource source = InputSource.parse(text);
        if (source.name().isEmpty()
                || source.steps().contains("")
                || (source.isFromCaller() && file.path().isEmpty())) {
            throw new BadValue(Texts.quote(text) + " does not name a step and its artifact", formHint(text));
        } else if (!source.isFromCaller()) {
            checkArtifact(file, source);
            order.requireUpstream(source.steps().get(0), reader);
        }
    }

    private String formHint(String text) {
        List<String> known = file.names().stream()
                .flatMap(step -> file.step(step).texts("artifacts").stream().map(name -> step + "/" + name.value()))
                .toList();
        return known.stream()
                .filter(each -> each.endsWith("/" + text) || each.startsWith(text + "/"))
                .findFirst()
                .or(() -> Texts.closest(text, known))
                .map(meant -> "did you mean '" + meant + "'?")
                .orElse(FORM);
    }

    private void checkArtifact(File in, InputSource source) {
        String name = source.steps().get(0);
        if (!in.has(name)) {
            throw new BadValue(
                    "unknown step " + Texts.quote(name) + (in.path().equals(file.path()) ? "" : " in " + in.path()),
                    name.contains("[")
                            ? "name the step alone, and find each item's artifact at $STOKER_INPUTS/NAME/INDEX"
                            : Texts.suggest(name, in.names()));
        }
        Yaml.Mapping step = in.step(name);
        boolean leadsInside = source.steps().size() > 1;
        if (step.has("pipeline") && leadsInside) {
            calledBy(in, step).ifPresent(inner -> checkArtifact(inner, source.inner()));
        } else if (step.has("pipeline")) {
            throw new BadValue(
                    "step '" + name + "' runs a sub-pipeline, whose artifacts are those of its steps",
                    "write " + name + "/STEP/" + source.name());
        } else if (leadsInside) {
            throw new BadValue(
                    "an input is a whole artifact, and cannot be a path inside one",
                    "write " + name + "/" + source.steps().get(1));
        } else {
            checkDeclared(name, step, source.name());
        }
    }

    private static void checkDeclared(String name, Yaml.Mapping step, String artifact) {
        List<String> declared =
                step.texts("artifacts").stream().map(Yaml.Text::value).toList();
        if (!declared.contains(artifact)) {
            throw new BadValue(
                    "step '" + name + "' has no artifact " + Texts.quote(artifact),
                    declared.isEmpty() ? "list it in that step's 'artifacts'" : Texts.suggest(artifact, declared));
        }
    }

    /** A step gives its sub-pipeline just the inputs that the steps there ask for. */
    private void checkHandedOn(Yaml.Mapping caller, File inner) {
        Set<String> asked = new TreeSet<>();
        inner.names().stream()
                .flatMap(step -> sources(inner.step(step)).stream())
                .map(text -> InputSource.parse(text.value()))
                .filter(InputSource::isFromCaller)
                .forEach(source -> asked.add(source.name()));
        Yaml.Mapping given = caller.mapping("inputs");
        given.entries().forEach((name, entry) -> {
            if (!asked.contains(name)) {
                entry.key()
                        .error(
                                problems,
                                "no step of " + inner.path() + " reads the input " + Texts.quote(name),
                                asked.isEmpty()
                                        ? "give one of them inputs: {" + name + ": " + name + "}"
                                        : Texts.suggest(name, asked));
            }
        });
        asked.stream()
                .filter(name -> !given.has(name))
                .forEach(name -> caller.key("pipeline")
                        .error(
                                problems,
                                inner.path() + " needs the input " + Texts.quote(name),
                                "add it to this step's 'inputs'"));
    }

    private Optional<File> calledBy(File from, Yaml.Mapping step) {
        return Optional.ofNullable(step.text("pipeline", "file"))
                .map(location -> Locations.resolve(from.path(), location))
                .flatMap(path -> subPipelines.apply(path).map(root -> new File(path, root)));
    }
}
