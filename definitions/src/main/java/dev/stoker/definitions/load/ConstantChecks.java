package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.yaml.Yaml;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates the parts of a valid definition that are constant, to find failures before a run does. A failure is an
 * error in a step that every successful run reaches, and a warning in a step that a run may skip or survive.
 */
final class ConstantChecks {
    /** How many steps and items a file makes: in every successful run, and in one that skips nothing. */
    private record Count(double certain, double possible) {}

    private final Definition definition;
    private final Map<String, Yaml.Mapping> files;
    private final ConstantStepChecks steps;
    private final Map<String, Count> counts = new HashMap<>();

    ConstantChecks(Definition definition, Map<String, Yaml.Mapping> files, Problems problems, @Nullable String on) {
        this.definition = definition;
        this.files = files;
        this.steps = new ConstantStepChecks(definition, problems, on);
    }

    void check() {
        Count count = file("", true);
        if (count.possible() > Limits.RUN_STEPS) {
            boolean certain = count.certain() > Limits.RUN_STEPS;
            String subject = certain ? "a run has " : "a run that skips nothing has ";
            long total = (long) (certain ? count.certain() : count.possible());
            steps.report(
                    requireNonNull(files.get("")).key("steps"),
                    certain,
                    new BadValue(
                            subject + total + " steps and items, which is more than the limit of " + Limits.RUN_STEPS,
                            "give each item a batch of the work, or split it among several runs"));
        }
    }

    private Count file(String path, boolean reached) {
        String key = reached + path;
        if (!counts.containsKey(key)) {
            Pipeline pipeline = definition.file(path).pipeline();
            Count main = section(path, "steps", pipeline.steps(), reached);
            Count finals = section(path, "finally", pipeline.finals(), reached);
            steps.outputs(requireNonNull(files.get(path)).mapping("outputs"), reached);
            counts.put(key, new Count(main.certain() + finals.certain(), main.possible() + finals.possible()));
        }
        return requireNonNull(counts.get(key));
    }

    private Count section(String path, String section, Map<String, Step> all, boolean reached) {
        Yaml.Mapping written = requireNonNull(files.get(path)).mapping(section);
        Graph graph = Graph.of(all);
        Set<String> skippable = new HashSet<>();
        double certain = all.size();
        double possible = all.size();
        for (String name : graph.order()) {
            Step step = requireNonNull(all.get(name));
            Yaml.Mapping fields = written.mapping(name);
            boolean conditionEvaluated = reached && graph.needs(name).stream().noneMatch(skippable::contains);
            steps.condition(fields, conditionEvaluated && !step.continueOnFailure());
            if (!conditionEvaluated || step.condition() != null) {
                skippable.add(name);
            }
            boolean mustSucceed = !skippable.contains(name) && !step.continueOnFailure();
            OptionalLong items = step.forEach() == null ? OptionalLong.of(1) : steps.items(step, fields, mustSucceed);
            boolean runs = mustSucceed && items.orElse(0) > 0;
            steps.check(written.key(name), section + "." + name, step, fields, runs);
            Count each = step.kind() instanceof StepKind.PipelineCall call
                    ? file(Locations.resolve(path, call.file()), runs)
                    : new Count(0, 0);
            int own = step.forEach() == null ? 0 : 1;
            certain += runs ? items.orElse(0) * (own + each.certain()) : 0;
            possible += items.orElse(0) * (own + each.possible());
        }
        return new Count(certain, possible);
    }
}
