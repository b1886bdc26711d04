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

    private final Level minLevel;
    private final com.google.re2j.@Nullable Pattern pattern;
    private Level level = Level.INFO;
    private boolean levelWasNamed;

    private LogFilter(Level minLevel, com.google.re2j.@Nullable Pattern pattern) {
        this.minLevel = minLevel;
        this.pattern = pattern;
    }

    /** Makes a filter for each log. Throws {@link BadValue}. */
    public static Supplier<LogFilter> of(@Nullable String level, @Nullable String regex) {
        Level minLevel = level == null ? Level.TRACE : parseLevel(level);
        try {
            com.google.re2j.Pattern pattern = regex == null ? null : com.google.re2j.Pattern.compile(regex);
            return () -> new LogFilter(minLevel, pattern);
        } catch (PatternSyntaxException e) {
            throw new BadValue(Texts.quote(String.valueOf(regex)) + " is not valid RE2: " + e.getDescription());
        }
    }

    private static Level parseLevel(String word) {
        return level(word)
                .orElseThrow(() -> new BadValue(
                        Texts.quote(word) + " is not a level", "expected one of: trace, debug, info, warn, error"));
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

    /** Give it every line in order, since a stack trace has the level of the line above it. */
    public boolean passes(String text) {
        String head = Texts.printable(text.substring(0, Math.min(text.length(), HEAD)));
        if (!CONTINUED.matcher(head).lookingAt()) {
            updateLevel(head);
        }
        return level.compareTo(minLevel) >= 0
                && (pattern == null || pattern.matcher(text).find());
    }

    private void updateLevel(String head) {
        if (THROWN.matcher(head).lookingAt()) {
            // A logger prints an exception on the line after its warning. An uncaught one is always an error.
            boolean uncaught = head.startsWith("Traceback") || head.startsWith("Exception in");
            boolean partOfWarning = levelWasNamed && level == Level.WARN && !uncaught;
            level = partOfWarning ? Level.WARN : Level.ERROR;
            levelWasNamed = false;
            return;
        }
        Matcher word = NAMED.matcher(head);
        levelWasNamed = word.find();
        level = levelWasNamed ? matchedLevel(word) : Level.INFO;
    }

    private static Level matchedLevel(Matcher word) {
        return Stream.of(word.group(1), word.group(2), word.group(3))
                .filter(Objects::nonNull)
                .findFirst()
                .flatMap(LogFilter::level)
                .orElseThrow();
    }

    /** The level of the last line. */
    public Level level() {
        return level;
    }
}
