package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.yaml.Yaml;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The rules of sessions and of the steps that run in them. */
final class SessionChecks {
    /** The {@code spark} fields that a step in a session may set. The session sets the others. */
    private static final Set<String> STEP_FIELDS =
            Set.of("session", "main", "module", "sql", "params", "args", "pyFiles");

    private static final Set<String> FORBIDDEN_IN_SESSION =
            Set.of("session", "cluster", "main", "class", "module", "sql", "params", "args");
    private static final Set<String> NOT_INHERITED = Set.of(
            "description",
            "needs",
            "if",
            "forEach",
            "parallelism",
            "continueOnFailure",
            "outputs",
            "emits",
            "artifacts",
            "inputs",
            "timeout",
            "cache",
            "pool",
            "streaming");

    private final Problems problems;

    SessionChecks(Problems problems) {
        this.problems = problems;
    }

    /** Removes from a step in a session the inherited defaults that only the session itself can use. */
    static Yaml.Mapping withoutSessionsDefaults(Yaml.Mapping merged, Yaml.Mapping own) {
        if (!merged.has("spark", "session")) {
            return merged;
        }
        return merged.with(
                        "spark",
                        merged.mapping("spark")
                                .only(field -> (STEP_FIELDS.contains(field) && !field.equals("pyFiles"))
                                        || own.has("spark", field)))
                .only(field -> !List.of("volumes", "artifacts", "inputs").contains(field) || own.has(field));
    }

    void checkStep(Yaml.Mapping step, Yaml.Mapping defaults, Yaml.Mapping root) {
        Yaml.Mapping spark = step.mapping("spark");
        for (Yaml.Text session : spark.texts("session")) {
            Set<String> declared = root.mapping("sessions").entries().keySet();
            if (!declared.contains(session.value())) {
                session.error(
                        problems,
                        "unknown session " + Texts.quote(session.value()),
                        declared.isEmpty()
                                ? "declare it at the top: sessions: {" + session.value() + ": {}}"
                                : Texts.suggest(session.value(), declared));
            }
            spark.entries().keySet().stream()
                    .filter(field -> !STEP_FIELDS.contains(field) && !field.equals("class"))
                    .forEach(field -> spark.key(field)
                            .error(
                                    problems,
                                    "'" + field + "' belongs to the session, which has started before this step",
                                    "move it to sessions." + session.value()));
            for (String field : List.of("volumes", "image", "serviceAccount")) {
                if (overridesDefault(step, defaults, field)) {
                    step.key(field)
                            .error(
                                    problems,
                                    "the step's code runs in the session's driver, which takes its '" + field
                                            + "' from 'defaults'",
                                    "move it there");
                }
            }
            if (Defaults.isStream(step)) {
                step.key("streaming")
                        .error(problems, "a stream needs an application of its own", "remove 'session' from this step");
            }
            spark.texts("main").stream()
                    .filter(main -> !main.value().endsWith(".py"))
                    .forEach(main -> main.error(
                            problems,
                            "a session runs SQL and Python",
                            "a jar would stop the shared JVM as it ends; remove 'session' from this step"));
            Stream.concat(spark.texts("main").stream(), spark.texts("pyFiles").stream())
                    .filter(file -> Locations.isUri(file.value()))
                    .forEach(file -> file.error(
                            problems,
                            "a step of a session cannot take its code from a URI",
                            "ship it, or put it in the session's pyFiles and use 'module'"));
        }
    }

    /** Checks a session, and returns the step that runs its server. */
    Yaml.Mapping asStep(Yaml.Text name, Yaml.Mapping declared, Yaml.Mapping defaults, Yaml.Mapping root) {
        declared.entries().keySet().stream()
                .filter(FORBIDDEN_IN_SESSION::contains)
                .forEach(field -> declared.key(field)
                        .error(
                                problems,
                                "a session has no '" + field + "'",
                                "give it to a step with session: " + name.value()));
        List<Yaml.Mapping> users = sparkBlocks(root, "session", name.value());
        if (users.isEmpty()) {
            name.warn(problems, "no step names the session '" + name.value() + "', so it never starts", null);
        }
        Yaml.Mapping step = Defaults.withDefaults(
                defaults.only(field -> !NOT_INHERITED.contains(field)), Yaml.Mapping.of("spark", declared));
        Yaml.Mapping spark = step.mapping("spark")
                .only(field -> !FORBIDDEN_IN_SESSION.contains(field))
                .with("session", name);
        boolean python = users.stream().anyMatch(user -> !user.has("sql"));
        return step.with(
                "spark",
                python ? spark.with("language", new Yaml.Text(name.at(), name.width(), "python", false)) : spark);
    }

    private static boolean overridesDefault(Yaml.Mapping step, Yaml.Mapping defaults, String field) {
        Yaml own = step.get(field);
        Yaml inherited = defaults.get(field);
        return own != null && !own.plain().equals(inherited == null ? "" : inherited.plain());
    }

    /** The {@code spark} blocks of the steps in which {@code field} has this value. */
    static List<Yaml.Mapping> sparkBlocks(Yaml.Mapping root, String field, String value) {
        return Stream.of(root.mapping("steps"), root.mapping("finally"))
                .flatMap(section -> section.entries().keySet().stream().map(step -> section.mapping(step, "spark")))
                .filter(spark -> value.equals(spark.text(field)))
                .toList();
    }
}
