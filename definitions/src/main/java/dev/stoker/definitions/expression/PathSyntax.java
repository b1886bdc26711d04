package dev.stoker.definitions.expression;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Translates Stoker's paths into CEL. A name in a path may hold a hyphen or start with a digit, as in
 * {@code steps.list-countries.outputs.codes}, which CEL could parse only as a subtraction or not at all.
 *
 * @param cel the expression with each name in a path quoted
 * @param paths the paths that were translated, from left to right
 * @param outline the expression with each path replaced by {@link #PATH} and each string by {@link #STRING}
 */
record PathSyntax(String cel, List<List<String>> paths, String outline) {
    static final String PATH = "\uE000";
    static final String STRING = "\uE001";

    private static final Pattern START =
            Pattern.compile("(?<![\\w.])(?:(params|steps|run|item|index)\\b|(always|success|failure)\\(\\s*\\))");
    private static final Pattern OWN_OUTPUTS = Pattern.compile("(?<![\\w.])outputs\\b");
    private static final Pattern MACRO_OVER_OUTPUTS =
            Pattern.compile("\\.(?:map|filter|all|exists|exists_one|existsOne)\\(\\s*outputs\\s*,");
    private static final String WORD = "[\\p{L}\\p{M}\\p{N}_]++";

    /** The start of another path. A hyphen before it is a minus sign, as in {@code params.a-params.b}. */
    private static final String OPERAND = "(?:params|steps)\\.(?!(?:outputs|phase|cause|message)\\b|\\w+\\()\\w";

    private static final String DOTTED_NAME = "\\.(" + WORD + "(?:-++(?!" + OPERAND + ")" + WORD + "(?!\\())*+)(?!\\()";
    private static final String BRACKETED_NAME = "\\[(?:'([^'\\\\]*)'|\"([^\"\\\\]*)\")]";
    private static final Pattern SEGMENT = Pattern.compile(DOTTED_NAME + "|" + BRACKETED_NAME);

    static PathSyntax translate(String source) {
        return translate(source, false);
    }

    /** With {@code inEmits}, {@code outputs} starts a path too, unless it is a macro's variable. */
    static PathSyntax translate(String source, boolean inEmits) {
        boolean hasOutputs = inEmits && !MACRO_OVER_OUTPUTS.matcher(source).find();
        Matcher outputs = OWN_OUTPUTS.matcher(source).useTransparentBounds(true);
        StringBuilder cel = new StringBuilder();
        StringBuilder outline = new StringBuilder();
        List<List<String>> paths = new ArrayList<>();
        Matcher start = START.matcher(source).useTransparentBounds(true);
        Matcher segment = SEGMENT.matcher(source);
        int at = 0;
        while (at < source.length()) {
            boolean own = hasOutputs && outputs.region(at, source.length()).lookingAt();
            if (!own && !start.region(at, source.length()).lookingAt()) {
                int end = afterToken(source, at);
                cel.append(source, at, end);
                outline.append(end - at > 1 ? STRING : source.substring(at, end));
                at = end;
                continue;
            }
            List<String> path = new ArrayList<>(
                    own
                            ? List.of("steps", Variables.OWN_STEP, "outputs")
                            : List.of(requireNonNullElse(start.group(1), start.group(2))));
            cel.append(own ? "steps['" + Variables.OWN_STEP + "'].outputs" : path.get(0));
            at = own ? outputs.end() : start.end();
            while (segment.region(at, source.length()).lookingAt()) {
                String dotted = segment.group(1);
                if (dotted != null) {
                    path.add(dotted);
                    cel.append(quoted(dotted));
                } else {
                    path.add(requireNonNullElse(segment.group(2), segment.group(3)));
                    cel.append(segment.group());
                }
                at = segment.end();
            }
            paths.add(List.copyOf(path));
            outline.append(PATH);
        }
        return new PathSyntax(cel.toString(), paths, outline.toString());
    }

    /** Whether the expression is one path and nothing else. */
    boolean isOnePath() {
        return paths.size() == 1 && outline.equals(PATH);
    }

    /** Prefers CEL's quoted field to an index, because has() accepts only fields. */
    private static String quoted(String name) {
        return name.matches("[\\w-]+") ? ".`" + name + "`" : "['" + name + "']";
    }

    /** The end of the string literal that starts at {@code at}, or else of that one character. */
    static int afterToken(String source, int at) {
        char quote = source.charAt(at);
        if (quote != '\'' && quote != '"') {
            return at + 1;
        }
        int end = at + 1;
        while (end < source.length() && source.charAt(end) != quote) {
            end += source.charAt(end) == '\\' ? 2 : 1;
        }
        return Math.min(end + 1, source.length());
    }
}
