package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.patch.PatchLayers;
import dev.stoker.definitions.schema.Checker;
import dev.stoker.definitions.schema.Schemas;
import dev.stoker.definitions.shape.Overlay;
import dev.stoker.definitions.yaml.Yaml;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Applies a profile to a file, and defaults to a step. */
final class Defaults {

    /** By field of {@code spark}, the entry points that it goes with. */
    private static final Map<String, List<String>> ENTRY_FIELDS = Map.of(
            "main",
            List.of("main"),
            "class",
            List.of("main"),
            "module",
            List.of("module"),
            "sql",
            List.of("sql"),
            "params",
            List.of("sql"),
            "args",
            List.of("main", "module"));

    private final Problems problems;
    private final Checker checker;

    Defaults(Problems problems, Checker checker) {
        this.problems = problems;
        this.checker = checker;
    }

    /**
     * Applies the chosen profile, and checks the others as partial files. A sub-pipeline need not have the chosen one.
     */
    Yaml.Mapping withProfile(Yaml.Mapping file, @Nullable String chosen, boolean required) {
        Yaml.Mapping profiles = mapping(file, "profiles");
        for (String name : profiles.entries().keySet()) {
            Yaml.Mapping profile = mapping(profiles, name);
            defaults(profile);
            if (!name.equals(chosen)) {
                checker.check(
                        profile.only(key -> !key.equals("defaults")),
                        Schemas.of(Pipeline.class),
                        "",
                        true,
                        (text, schema) -> {});
            }
        }
        Yaml.Mapping base = file.only(key -> !key.equals("profiles"));
        if (chosen == null || !profiles.entries().containsKey(chosen)) {
            if (chosen != null && required) {
                file.key("profiles")
                        .error(
                                problems,
                                "unknown profile " + Texts.quote(chosen),
                                Texts.suggest(chosen, profiles.entries().keySet()));
            }
            return base;
        }
        Yaml.Mapping profile = profiles.mapping(chosen);
        Yaml.Mapping merged = Overlay.merge(base, profile, Schemas.of(Pipeline.class));
        return new Yaml.Mapping(file.at(), merged.entries())
                .with(
                        "defaults",
                        Overlay.merge(mapping(file, "defaults"), profile.mapping("defaults"), Schemas.of(Step.class)));
    }

    /** The defaults without their invalid fields, so that one mistake is not reported for every step. */
    Yaml.Mapping defaults(Yaml.Mapping file) {
        Yaml.Mapping defaults = mapping(file, "defaults").only(key -> !key.startsWith("x-"));
        return defaults.only(key -> {
            int before = problems.errors();
            checker.check(defaults.only(key::equals), Schemas.of(Step.class), "defaults", true, (text, schema) -> {});
            return problems.errors() == before;
        });
    }

    /** A default applies only to steps of a kind that has a use for it. */
    static Yaml.Mapping withDefaults(Yaml.Mapping defaults, Yaml.Mapping step) {
        String kind = KindFields.ALL.stream().filter(step::has).findFirst().orElse(null);
        Yaml.Mapping usable = defaults.only(field -> isInherited(field, kind, defaults));
        if ("spark".equals(kind) && usable.has("resources")) {
            usable = usable.with("resources", usable.mapping("resources").only("ephemeralStorage"::equals));
        }
        List<String> entryPoints = entryPoints(step.mapping("spark"));
        if (usable.has("spark") && !entryPoints.isEmpty()) {
            // The step's own entry point replaces the default one, with the fields that only that one has.
            usable = usable.with("spark", usable.mapping("spark").only(field -> goesWith(field, entryPoints.get(0))));
        }
        Yaml.Mapping merged = Overlay.merge(usable, step, Schemas.of(Step.class));
        if (merged.get("pod") instanceof Yaml.Mapping patch) {
            merged = merged.with("pod", PatchLayers.withDeletions(patch));
        }
        return isStream(merged) && !step.has("timeout") ? merged.only(field -> !field.equals("timeout")) : merged;
    }

    /** A step that names no kind becomes a Spark step if the defaults have a {@code spark.main}. */
    private static boolean isInherited(String field, @Nullable String kind, Yaml.Mapping defaults) {
        if (kind == null) {
            return !field.equals("spark") || defaults.has("spark", "main");
        }
        return KindFields.ALL.contains(field) ? field.equals(kind) : KindFields.applies(field, kind);
    }

    static boolean isStream(Yaml.Mapping step) {
        return step.texts("streaming").stream().anyMatch(text -> text.value().matches("(?i)true|yes|on"));
    }

    /** The entry points that a {@code spark} mapping sets. A valid one sets exactly one. */
    static List<String> entryPoints(Yaml.Mapping spark) {
        return Stream.of("module", "sql", "main").filter(spark::has).toList();
    }

    /** Whether a field of {@code spark} means anything beside an entry point. */
    static boolean goesWith(String field, String entryPoint) {
        return ENTRY_FIELDS.getOrDefault(field, List.of(entryPoint)).contains(entryPoint);
    }

    private Yaml.Mapping mapping(Yaml.Mapping parent, String key) {
        Yaml value = parent.get(key);
        if (value != null && !(value instanceof Yaml.Mapping)) {
            value.error(problems, key + " must be a mapping", null);
        }
        return parent.mapping(key);
    }
}
