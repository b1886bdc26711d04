package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Param;
import dev.stoker.definitions.run.ParamValues;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * A definition that passed every check.
 *
 * @param contents shipped files and sub-pipelines, which must travel with the definition's text
 * @param paramPositions where each parameter is declared
 */
public record Loaded(
        Definition definition,
        Map<String, byte[]> contents,
        List<Problem> warnings,
        Request request,
        Map<String, Position> paramPositions) {
    /** By path, the hashes of the files that travel through the store. */
    public Map<String, String> large() {
        Map<String, String> large = new TreeMap<>(definition.files());
        large.keySet().retainAll(definition.large());
        return large;
    }

    /** Every parameter's value, or throws {@link InvalidDefinition} with all that are wrong. */
    public Map<String, Object> params(Map<String, ?> given, RunFacts run) {
        return params(given, run, name -> true);
    }

    /** The same before a run, when a required parameter, and the defaults that read it, may stay unknown. */
    public Map<String, Object> knownParams(Map<String, ?> given, RunFacts run) {
        Map<String, Param> declared = definition.pipeline().params();
        return params(
                given,
                run,
                name -> given.containsKey(name)
                        || !requireNonNull(declared.get(name)).mustBeGiven());
    }

    private Map<String, Object> params(Map<String, ?> given, RunFacts run, Predicate<String> mustResolve) {
        Problems problems = new Problems();
        Map<String, Object> values = ParamValues.resolve(definition.pipeline().params(), given, run, (name, error) -> {
            if (mustResolve.test(name) && !awaitsEvents(name, given, run)) {
                problems.error(
                        paramPositions.getOrDefault(name, Position.of(request.file())),
                        1,
                        error.getMessage(),
                        error.hint());
            }
        });
        if (problems.errors() > 0) {
            throw problems.refusal();
        }
        return values;
    }

    /** Before a run there are no events, so a default that reads them stays unknown. */
    private boolean awaitsEvents(String name, Map<String, ?> given, RunFacts run) {
        return run.events() == null
                && !given.containsKey(name)
                && ParamValues.readsEvents(
                        requireNonNull(definition.pipeline().params().get(name)));
    }
}
