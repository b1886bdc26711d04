package dev.stoker.e2e.tutorial;

import static java.util.stream.Collectors.joining;

import java.util.regex.Pattern;

/** A command's output as the tutorial shows it: with {@code ...} for what is left out, and examples for what varies. */
record ShownOutput(String text) {
    private static final String OMITTED = "...";

    /** The page is set in March 2026, so those dates follow the day of the test. Any other date must match as it is. */
    private static final String VARYING_DATE = "2026-03-\\d\\d(T[\\d:]+Z)?";

    private static final String ANY_DATE = "\\d{4}-\\d\\d-\\d\\d(T[\\d:]+Z)?";
    private static final String ANY_DURATION = "(\\d+m|(\\d+m)?\\d+(\\.\\d+)?s)";
    private static final Pattern TOKEN =
            Pattern.compile(String.join("|", VARYING_DATE, "\\d+\\.\\d+s\\b", Pattern.quote(OMITTED), " +", "."));

    boolean matches(String printed) {
        return printed.matches(text.lines().map(ShownOutput::linePattern).collect(joining()));
    }

    private static String linePattern(String line) {
        if (line.equals(OMITTED)) {
            return "(?s:.*\n)?";
        }
        return TOKEN.matcher(line)
                .results()
                .map(token -> tokenPattern(token.group()))
                .collect(joining("", "", "\n"));
    }

    private static String tokenPattern(String token) {
        if (token.equals(OMITTED)) {
            return ".*";
        } else if (token.isBlank()) {
            // The width of a table's column depends on the durations in it.
            return " +";
        } else if (token.matches(VARYING_DATE)) {
            return ANY_DATE;
        } else if (token.matches(ANY_DURATION)) {
            return ANY_DURATION;
        }
        return Pattern.quote(token);
    }
}
