package dev.stoker.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.antlr.v4.runtime.Token;

/** Splits SQL at the semicolons that Spark's lexer finds. All of it is split before any of it runs. */
final class Statements {
    private static final Set<String> QUOTES = Set.of("'", "\"", "`");
    /** Spark takes the rest of these statements as plain text, in which a lone quote is no mistake. */
    private static final Set<String> PLAIN_TEXT = Set.of("SET", "RESET", "ADD", "LIST", "REFRESH");
    /** The end of a value such as {@code /data/*}, which Spark lets SET have although it opens a comment. */
    private static final Pattern GLOB = Pattern.compile("/\\*[^\\s;]*+\\s*+(;|\\z)");
    /** A banner of plus signs is a hint to the lexer, and no statement starts with a hint. */
    private static final Pattern BANNER = Pattern.compile("(?s)/\\*\\+.*?(\\*/|/\\*)");

    /** An opening mark that is neither a hint's nor part of a path. */
    private static final Pattern NESTED = Pattern.compile("(?<![^\\s;,)*])/\\*(?!\\+)");
    /** A closing mark that is not a folder's glob. */
    private static final Pattern CLOSE = Pattern.compile("(?<!/)\\*/");

    /** The starts and ends of comments that Spark would not see the end of. */
    private final NavigableMap<Integer, Integer> omitted = new TreeMap<>();

    private final SqlTokens tokens;
    private final Consumer<String> warn;

    private Statements(String sql, Consumer<String> warn) {
        this.tokens = new SqlTokens(sql);
        this.warn = warn;
    }

    /** Throws {@link BadSql} for a comment or a quote that is never closed. */
    static List<String> of(String sql, Consumer<String> warn) {
        return new Statements(sql, warn).all();
    }

    private List<String> all() {
        List<String> statements = new ArrayList<>();
        for (Token first = next(""); first.getType() != Token.EOF; first = next("")) {
            if (first.getText().equals("/*+")) {
                skipBanner(first);
            } else if (!first.getText().equals(";")) {
                statements.add(statement(first));
            }
        }
        return statements;
    }

    private void skipBanner(Token start) {
        Matcher banner = BANNER.matcher(tokens.text(start.getStartIndex(), tokens.size()));
        if (!banner.lookingAt() || !banner.group(1).equals("*/")) {
            throw error(start, "/*+ starts a hint, which belongs inside a statement; for a comment, write /* +");
        }
        tokens.continueAt(
                start.getStartIndex() + (int) banner.group().codePoints().count());
    }

    /** A script that never parses takes the rest of the text, so that Spark refuses it whole and runs no part. */
    private String statement(Token first) {
        String kind = first.getText().toUpperCase(Locale.ROOT);
        Token last = first;
        for (Token token = next(kind); token.getType() != Token.EOF; token = next(kind)) {
            if (token.getText().equals(";")
                    && (!kind.equals("BEGIN") || last.getText().equalsIgnoreCase("END"))) {
                String text = text(first.getStartIndex(), token.getStartIndex());
                if (!kind.equals("BEGIN") || SqlTokens.isScript(text)) {
                    return text;
                }
            }
            last = token;
        }
        return text(first.getStartIndex(), tokens.size());
    }

    private String text(int start, int end) {
        StringBuilder text = new StringBuilder();
        int at = start;
        for (Map.Entry<Integer, Integer> comment : omitted.subMap(start, end).entrySet()) {
            text.append(tokens.text(at, comment.getKey())).append(' ');
            at = comment.getValue();
        }
        return text.append(tokens.text(at, end)).toString();
    }

    /** The next token of a statement whose first word is {@code kind}. Text between {@code $$} marks counts as one. */
    private Token next(String kind) {
        Token token = tokens.next();
        while (tokens.inUnclosedComment() && !(kind.equals("SET") && isGlob(token))) {
            omitCommentWithPath(token);
            token = tokens.next();
        }
        if (tokens.inUnclosedComment()) {
            tokens.continueAt(token.getStartIndex() + 2);
        } else if (QUOTES.contains(token.getText()) || !skipDollarQuotes()) {
            String unclosed = "the " + token.getText() + " here is never closed";
            if (!PLAIN_TEXT.contains(kind)) {
                throw error(token, unclosed);
            }
            warn.accept(linePrefix(token) + unclosed + ", and is taken as plain text up to the next semicolon");
            tokens.continueAt(token.getStopIndex() + 1);
        }
        return token;
    }

    /** Spark nests comments, so a path's glob inside a comment opens a second one that the author never closes. */
    private void omitCommentWithPath(Token comment) {
        String text = comment.getText();
        Matcher close = CLOSE.matcher(text);
        if (!close.find() || NESTED.matcher(text.substring(2, close.start())).find()) {
            throw error(comment, "the comment that starts here is never closed; in Spark, each /* needs its own */");
        }
        warn.accept(
                linePrefix(comment) + "the comment that starts here has a path with /*, which to Spark opens another;"
                        + " it is taken to end at its first */. Start its lines with -- instead");
        int end = comment.getStartIndex() + text.codePointCount(0, close.end());
        omitted.put(comment.getStartIndex(), end);
        tokens.continueAt(end);
    }

    private boolean isGlob(Token comment) {
        int start = comment.getStartIndex();
        return !tokens.text(start - 1, start).isBlank()
                && GLOB.matcher(comment.getText()).lookingAt();
    }

    /** False if the text ends inside them. */
    private boolean skipDollarQuotes() {
        while (tokens.inDollarQuotes()) {
            if (tokens.next().getType() == Token.EOF) {
                return false;
            }
        }
        return true;
    }

    private BadSql error(Token token, String message) {
        return new BadSql(linePrefix(token) + message + ". No statement was run");
    }

    private String linePrefix(Token token) {
        return "line " + tokens.lineOf(token.getStartIndex()) + " of the SQL: ";
    }
}
