package dev.stoker.definitions.expression;

import dev.cel.common.CelAbstractSyntaxTree;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One checked expression. */
public final class Expression {
    private final String source;
    private final List<List<String>> references;
    /** The references before {@link Definition#EXACT}. They differ only if a macro hides one of Stoker's variables. */
    private final List<List<String>> earlierReferences;
    /** Null for a plain path, which spares a short command the time that CEL takes to load. */
    private final @Nullable CelAbstractSyntaxTree program;

    Expression(String text) {
        this(text, false);
    }

    Expression(String text, boolean inEmits) {
        source = text.strip();
        if (source.isEmpty()) {
            throw new BadValue("the expression is empty");
        }
        if (source.length() > Limits.EXPRESSION_CHARACTERS) {
            throw new BadValue(
                    "the expression is longer than the limit of " + Limits.EXPRESSION_CHARACTERS + " characters");
        }
        PathSyntax syntax = PathSyntax.translate(source, inEmits);
        program = syntax.isOnePath() ? null : Cel.compile(syntax.cel());
        earlierReferences = program == null || TextReferences.areNeeded(source, syntax)
                ? TextReferences.in(source, syntax)
                : TreeReferences.in(program);
        references = program != null && TextReferences.hidesVariable(source)
                ? TreeReferences.in(program)
                : earlierReferences;
    }

    /** What it reads, each as a variable and the names that follow it. */
    public List<List<String>> references() {
        return references;
    }

    /** What it reads in a run of that {@link Definition#revision}. */
    List<List<String>> references(int revision) {
        return revision < Definition.EXACT ? earlierReferences : references;
    }

    public Object evaluate(Variables variables) {
        Map<String, Object> steps = new LinkedHashMap<>();
        Map<String, Object> roots = new HashMap<>(Map.of("steps", steps, "always", true));
        for (List<String> path : references(variables.revision())) {
            if (path.get(0).equals("steps") && path.size() > 1) {
                steps.computeIfAbsent(path.get(1), variables::step);
            } else {
                roots.computeIfAbsent(path.get(0), variables::variable);
            }
        }
        try {
            return program == null ? lookUp(roots, references.get(0)) : run(program, roots, variables.revision());
        } catch (BadValue e) {
            throw e.at("${{ " + Texts.cut(source, 200) + " }}");
        }
    }

    private Object run(CelAbstractSyntaxTree compiled, Map<String, Object> roots, int revision) {
        try {
            return Cel.evaluate(compiled, roots, revision);
        } catch (BadValue e) {
            // A missing name is the usual cause, and lookUp explains it better than CEL does.
            if (!source.contains("has(")) {
                references(revision).forEach(path -> lookUp(roots, path));
            }
            throw e;
        }
    }

    private static Object lookUp(Map<String, Object> roots, List<String> path) {
        Object value = roots;
        for (int i = 0; i < path.size(); i++) {
            Map<?, ?> fields = value instanceof Map<?, ?> map ? map : Map.of();
            value = fields.get(path.get(i));
            if (value == null) {
                List<String> names =
                        fields.keySet().stream().map(String::valueOf).sorted().toList();
                String owner = i == 0 ? "there is" : String.join(".", path.subList(0, i)) + " has";
                boolean noEvents = names.isEmpty() && owner.equals("run.events has");
                throw new BadValue(
                        owner.replace("steps." + Variables.OWN_STEP + ".outputs", "outputs") + " no "
                                + Texts.quote(path.get(i)),
                        noEvents
                                ? "none of its trigger's events had come for this run; rerun it with --all once they have"
                                : Texts.suggest(path.get(i), names));
            }
        }
        return value;
    }
}
