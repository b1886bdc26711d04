package dev.stoker.activities.logs;

import com.google.re2j.PatternSyntaxException;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Picks the lines of one log by their level and their text. */
public final class LogFilter {
    public enum Level {
        TRACE,
        DEBUG,
        INFO,
        WARN,
        ERROR
    }

    private static final Pattern NAMED = Pattern.compile(
            "(?<![\\w.-])(TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|SEVERE|FATAL|CRITICAL)(?![\\w-])|(?i:^\\[?(warn(?:ing)?|error|fatal)[:\\]]|\\b(?:level|severity)\"?[=:] ?\"?(trace|debug|info|warn|error|fatal|critical))");
    private static final Pattern THROWN = Pattern.compile(
            "Traceback \\(most recent call last\\)|Exception in thread |[\\w.$]*(Error|Exception)(:|$)");
    private static final Pattern CONTINUED = Pattern.compile("\\s|$|Caused by: ");
    /** A level is looked for only this far into a line, so that a message which mentions one is not taken for it. */
    private static final int HEAD = 100;

    private final Level least;
    private final com.google.re2j.@Nullable Pattern pattern;
    private Level level = Level.INFO;
    private boolean named;

    private LogFilter(Level least, com.google.re2j.@Nullable Pattern pattern) {
        this.least = least;
        this.pattern = pattern;
    }

    /** Makes a filter for each log. Throws {@link BadValue}. */
    public static Supplier<LogFilter> of(@Nullable String level, @Nullable String regex) {
        Level least = level == null
                ? Level.TRACE
                : level(level)
                        .orElseThrow(() -> new BadValue(
                                Texts.quote(level) + " is not a level",
                                "expected one of: trace, debug, info, warn, error"));
        try {
            com.google.re2j.Pattern pattern = regex == null ? null : com.google.re2j.Pattern.compile(regex);
            return () -> new LogFilter(least, pattern);
        } catch (PatternSyntaxException e) {
            throw new BadValue(Texts.quote(String.valueOf(regex)) + " is not valid RE2: " + e.getDescription());
        }
    }

    private static Optional<Level> level(String word) {
        return Optional.ofNullable(
                switch (word.toUpperCase(Locale.ROOT)) {
                    case "TRACE" -> Level.TRACE;
                    case "DEBUG" -> Level.DEBUG;
                    case "INFO" -> Level.INFO;
                    case "WARN", "WARNING" -> Level.WARN;
                    case "ERROR", "SEVERE", "FATAL", "CRITICAL" -> Level.ERROR;
                    default -> null;
                });
    }

    /** Give it every line in order, since a stack has the level of the line above it. */
    public boolean passes(String text) {
        String head = Texts.printable(text.substring(0, Math.min(text.length(), HEAD)));
        Matcher word = NAMED.matcher(head);
        if (!CONTINUED.matcher(head).lookingAt()) {
            boolean thrown = THROWN.matcher(head).lookingAt();
            boolean follows = thrown
                    && named
                    && level == Level.WARN
                    && !head.startsWith("Traceback")
                    && !head.startsWith("Exception in");
            named = !thrown && word.find();
            level = follows
                    ? level
                    : thrown
                            ? Level.ERROR
                            : !named
                                    ? Level.INFO
                                    : level(Stream.of(word.group(1), word.group(2), word.group(3))
                                                    .filter(Objects::nonNull)
                                                    .findFirst()
                                                    .orElseThrow())
                                            .orElseThrow();
        }
        return level.compareTo(least) >= 0
                && (pattern == null || pattern.matcher(text).find());
    }

    /** That of the last line. */
    public Level level() {
        return level;
    }
}
