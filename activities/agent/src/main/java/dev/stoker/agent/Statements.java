package dev.stoker.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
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
            throw mistake(start, "/*+ starts a hint, which belongs inside a statement; for a comment, write /* +");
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
                String text = tokens.text(first.getStartIndex(), token.getStartIndex());
                if (!kind.equals("BEGIN") || SqlTokens.isScript(text)) {
                    return text;
                }
            }
            last = token;
        }
        return tokens.text(first.getStartIndex(), tokens.size());
    }

    /** The next token of a statement whose first word is {@code kind}. Text between {@code $$} marks counts as one. */
    private Token next(String kind) {
        Token token = tokens.next();
        if (tokens.inUnclosedComment()) {
            if (!kind.equals("SET") || !isGlob(token)) {
                throw mistake(
                        token, "the comment that starts here is never closed; in Spark, each /* needs its own */");
            }
            tokens.continueAt(token.getStartIndex() + 2);
        } else if (QUOTES.contains(token.getText()) || !skipDollarQuotes()) {
            String unclosed = "the " + token.getText() + " here is never closed";
            if (!PLAIN_TEXT.contains(kind)) {
                throw mistake(token, unclosed);
            }
            warn.accept(place(token) + unclosed + ", and is taken as plain text up to the next semicolon");
            tokens.continueAt(token.getStopIndex() + 1);
        }
        return token;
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

    private BadSql mistake(Token token, String message) {
        return new BadSql(place(token) + message + ". No statement was run");
    }

    private String place(Token token) {
        return "line " + tokens.lineOf(token.getStartIndex()) + " of the SQL: ";
    }
}
