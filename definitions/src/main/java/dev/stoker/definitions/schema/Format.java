package dev.stoker.definitions.schema;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.regex.Pattern;

/** The kinds of text that have rules of their own. */
public enum Format {
    TEXT("(?s).*", ""),
    WORD("\\S+", "a value with no spaces"),
    PATH("(?s).*\\S.*", "a path"),
    NAME("[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_-]{0,127}", "a name: up to 128 letters, digits, '-' and '_'"),
    TITLE(
            "[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_. -]{0,127}",
            "a name: up to 128 letters, digits, spaces, '.', '-' and '_'"),
    VARIABLE("[A-Za-z_][A-Za-z0-9_.-]*", "a variable's name: letters, digits and '_', not starting with a digit"),
    OBJECT("[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?", "a Kubernetes name: lower-case letters, digits, '-' and '.'"),
    KEY("(?!\\.\\.?$)[-._a-zA-Z0-9]{1,253}", "a key: letters, digits, '-', '_' and '.'"),
    PROJECT("[a-z][a-z0-9.:-]{0,99}", "a project's id"),
    REGION("[a-z][a-z0-9-]{1,39}", "a region: lower-case letters, digits and '-'"),
    BUCKET("[a-z0-9][a-z0-9._-]{0,221}", "a bucket's name, with no scheme and no folder"),
    ABSOLUTE("/.*", "an absolute path"),
    SETTING("spark\\.[^\\s=]+", "a Spark setting: those start with 'spark.', and Hadoop's with 'spark.hadoop.'"),
    MODULE("[\\p{L}_]\\w*(\\.[\\p{L}_]\\w*)*", "a Python module's name, such as jobs.daily"),
    VERSION("[34]\\.\\d+\\.\\d+(-preview\\d*)?", "a full Spark version, such as 3.5.10"),
    /** Code, in which an expression would be an injection. */
    CODE("(?s).*\\S.*", "code: it is empty"),
    /** A value of `emits`, whose expressions can also read the step's own outputs. */
    EMITTED("(?s).*", ""),
    /** An expression that needs no ${{ }} around it. */
    CONDITION("(?s).*\\S.*", "a condition: it is empty");

    private final Pattern pattern;
    private final String description;

    Format(String pattern, String description) {
        this.pattern = Pattern.compile(pattern);
        this.description = description;
    }

    public void check(String text) {
        if (text.indexOf('\0') >= 0) {
            throw new BadValue("text cannot hold a NUL character");
        }
        if (this != TEXT && !pattern.matcher(text).matches()) {
            throw new BadValue(Texts.quote(text) + " is not " + description);
        }
    }
}
