package dev.stoker.definitions.expression;

import java.util.List;
import java.util.regex.Pattern;

/**
 * Takes an expression's references from its text, for the unusual spellings where the syntax tree would give others.
 * Released versions read every expression this way. References decide which variables an expression is given and the
 * order in which parameters are resolved, so a run replays only if they stay the same.
 */
final class TextReferences {
    private static final String PATH = PathSyntax.PATH;
    private static final String STRING = PathSyntax.STRING;
    private static final String VARIABLE = "(?:params|steps|run|item|index|always|success|failure)";
    private static final String MACRO = "\\.(?:map|filter|all|exists|exists_one)\\(\\s*";

    private static final Pattern UNUSUAL_OUTLINE = Pattern.compile(String.join(
            "|",
            // A comment, a quoted field, or a raw or triple-quoted string.
            "//|`|[rR" + STRING + "]" + STRING,
            // A path that is interrupted by a space or by parentheses.
            "\\.\\s|" + PATH + "\\s+[.\\[]",
            "(?:\\bin|(?<!\\w))\\([\\s!-]*" + PATH + "\\s*\\)",
            // A key that has an escape in it, or that does not stand directly in its brackets.
            PATH + "\\[[\\s(!-]*" + STRING,
            // A variable's name that does not start a path, such as always with no parentheses.
            "\\b" + VARIABLE + "\\b"));

    /** A macro whose own variable hides one of Stoker's, as in {@code list.map(item, item + 1)}. */
    private static final Pattern SHADOWING =
            Pattern.compile("(?:map|filter|all|exists|exists_one|existsOne)\\s*\\([\\s(!-]*" + VARIABLE + "[\\s()]*,");

    private TextReferences() {}

    static boolean areNeeded(String source, PathSyntax syntax) {
        return UNUSUAL_OUTLINE.matcher(syntax.outline()).find() || hidesVariable(source);
    }

    static boolean hidesVariable(String source) {
        return SHADOWING.matcher(source).find();
    }

    /** A variable that a macro hides is left out everywhere, also outside that macro. */
    static List<List<String>> in(String source, PathSyntax syntax) {
        return syntax.paths().stream()
                .filter(path -> !Pattern.compile(MACRO + path.get(0) + "\\s*,")
                        .matcher(source)
                        .find())
                .toList();
    }
}
