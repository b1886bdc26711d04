package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.schema.Checker;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.schema.Schemas;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Checks one file: applies its profile and defaults, then checks each step, the graph and the references. */
final class FileLoader {
    private static final List<String> SECTIONS = List.of("steps", "finally");

    private final Loader loader;
    private final String path;
    private final Problems problems;
    private final Checker checker;
    private final ReferenceChecks references;
    private final SharedSettings settings;
    private final Map<String, Step> sessions = new TreeMap<>();

    FileLoader(Loader loader, String path, Problems problems, Checker checker) {
        this.loader = loader;
        this.path = path;
        this.problems = problems;
        this.checker = checker;
        this.settings = new SharedSettings(loader, path, problems);
        this.references = new ReferenceChecks(problems);
    }

    Map<String, List<String>> reads() {
        return references.reads();
    }

    Map<String, Step> sessions() {
        return sessions;
    }

    /** The file as {@link Pipeline} has it, if no error was reported. */
    Yaml.Mapping check(Yaml source, @Nullable String profile, @Nullable String on) {
        if (!(source instanceof Yaml.Mapping written)) {
            throw problems.fatal(source.at(), "a pipeline must be a mapping with 'name' and 'steps'", null);
        }
        Defaults defaultsResolver = new Defaults(problems, checker);
        Yaml.Mapping file = defaultsResolver.withProfile(written, profile, path.isEmpty());
        Yaml.Mapping topLevel = file.only(key -> !SECTIONS.contains(key) && !key.equals("defaults"));
        int before = problems.errors();
        Yaml.Mapping root = checker.check(topLevel, Schemas.of(Pipeline.class), "", false, references::addOutsideSteps);
        new PipelineChecks(problems).check(root, problems.errors() == before);
        for (String field : List.of("holdOnFailure", "keepFailedPods", "deadline", "notify", "trigger")) {
            if (!path.isEmpty() && file.has(field)) {
                file.key(field)
                        .warn(
                                problems,
                                "in a sub-pipeline, " + field + " has no effect",
                                "set it in the file that is run");
            }
        }
        Yaml.Mapping defaults = defaultsResolver.defaults(file);
        if (file.mapping("steps").entries().size()
                        + file.mapping("finally").entries().size()
                > Limits.STEPS) {
            throw problems.fatal(
                    file.key("steps").at(), "there are more steps than the limit of " + Limits.STEPS, null);
        }
        StepChecks checks = new StepChecks(loader, path, problems, root, on);
        for (String section : SECTIONS) {
            root = root.with(section, section(file, section, defaults, checks));
        }
        if (problems.errors() == before) {
            loadSessions(root, defaults);
            loadClusters(root, defaults);
        }
        new GraphChecks(problems).check(root);
        references.check(root, checks.subPipelines());
        new InputChecks(problems, path, root, loader::checked).check();
        return path.isEmpty() ? AfterPrevious.expand(root, problems) : root;
    }

    private void loadSessions(Yaml.Mapping root, Yaml.Mapping defaults) {
        root.mapping("sessions").entries().forEach((name, entry) -> {
            int before = problems.errors();
            Yaml.Mapping merged =
                    new SessionChecks(problems).asStep(entry.key(), root.mapping("sessions", name), defaults, root);
            Yaml.Mapping step = checker.check(
                    settings.applyTo(merged),
                    Schemas.of(Step.class),
                    "sessions." + name,
                    false,
                    references::addOutsideSteps);
            step.texts("files").forEach(file -> loader.ship(path, file, file.value()));
            new SparkChecks(problems, (file, location) -> loader.ship(path, file, location))
                    .checkApplication(step, problems.errors() == before);
            new StepWarnings(problems).check(step, root);
            if (problems.errors() == before) {
                sessions.put(new SparkTarget.InSession(name).key(), Binder.bind(step.plain(), Step.class));
            }
        });
    }

    private void loadClusters(Yaml.Mapping root, Yaml.Mapping defaults) {
        root.mapping("clusters").entries().forEach((name, entry) -> {
            int before = problems.errors();
            Yaml.Mapping step = checker.check(
                    new ClusterChecks(problems).asStep(entry.key(), root.mapping("clusters", name), defaults, root),
                    Schemas.of(Step.class),
                    "clusters." + name,
                    false,
                    references::addOutsideSteps);
            new SparkChecks(problems, (file, location) -> loader.ship(path, file, location))
                    .checkApplication(step, false);
            if (problems.errors() == before) {
                sessions.put(new SparkTarget.OnCluster(name).key(), Binder.bind(step.plain(), Step.class));
            }
        });
    }

    private Yaml.Mapping section(Yaml.Mapping file, String section, Yaml.Mapping defaults, StepChecks checks) {
        Yaml given = file.get(section);
        if (given != null && !(given instanceof Yaml.Mapping)) {
            given.error(
                    problems,
                    section + " must be a mapping from each step's name to its fields",
                    "write 'my-step:' in place of '- name: my-step'");
        } else if (section.equals("steps") && file.mapping(section).entries().isEmpty()) {
            file.key(section).error(problems, "the pipeline needs 'steps', with at least one", null);
        }
        Map<String, Yaml.Entry> steps = new LinkedHashMap<>();
        file.mapping(section).entries().forEach((name, entry) -> {
            try {
                Format.NAME.check(name);
            } catch (BadValue e) {
                entry.key().error(problems, e.getMessage(), null);
            }
            Yaml own = entry.value().isNull() ? new Yaml.Mapping(entry.key().at(), Map.of()) : entry.value();
            Yaml merged = own instanceof Yaml.Mapping fields ? withInherited(fields, defaults, file) : own;
            int before = problems.errors();
            Yaml.Mapping step = checker.check(
                    merged,
                    Schemas.of(Step.class),
                    section + "." + name,
                    false,
                    (text, schema) -> references.addInStep(name, text, schema));
            checks.check(entry.key(), step, problems.errors() == before);
            new SessionChecks(problems).checkStep(step, defaults, file);
            new ClusterChecks(problems).checkStep(step, own, file);
            steps.put(name, new Yaml.Entry(entry.key(), step));
        });
        return new Yaml.Mapping(file.at(), steps);
    }

    /** Adds what a step inherits from the defaults, its cluster and its settings files. */
    private Yaml.Mapping withInherited(Yaml.Mapping own, Yaml.Mapping defaults, Yaml.Mapping file) {
        Yaml.Mapping step = Defaults.withDefaults(defaults, own);
        step = SessionChecks.withoutSessionsDefaults(step, own);
        step = ClusterChecks.withClustersBootstrap(step, own, file);
        return settings.applyTo(step);
    }
}
