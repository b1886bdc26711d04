package dev.stoker.agent;

import org.antlr.v4.runtime.BailErrorStrategy;
import org.antlr.v4.runtime.CharStream;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.Lexer;
import org.antlr.v4.runtime.Token;
import org.antlr.v4.runtime.misc.Interval;
import org.apache.spark.sql.catalyst.parser.SqlBaseLexer;
import org.apache.spark.sql.catalyst.parser.SqlBaseParser;
import org.apache.spark.sql.catalyst.parser.UpperCaseCharStream;

/**
 * A text as the lexer of the Spark that is running reads it. Tokens are known by their text, since their numbers
 * differ between versions. Positions count code points.
 */
final class SqlTokens {
    private final CharStream text;
    private final SqlBaseLexer lexer;

    SqlTokens(String sql) {
        this.text = new UpperCaseCharStream(CharStreams.fromString(sql));
        this.lexer = new SqlBaseLexer(text);
        lexer.removeErrorListeners();
    }

    /** Skips white space and closed comments. */
    Token next() {
        Token token = lexer.nextToken();
        while (token.getChannel() != Token.DEFAULT_CHANNEL && !inUnclosedComment()) {
            token = lexer.nextToken();
        }
        return token;
    }

    boolean inUnclosedComment() {
        return lexer.has_unclosed_bracketed_comment;
    }

    /** Whether the last token began, or is inside, text between {@code $$} marks. */
    boolean inDollarQuotes() {
        return lexer._mode != Lexer.DEFAULT_MODE;
    }

    void continueAt(int position) {
        lexer.reset();
        lexer.has_unclosed_bracketed_comment = false;
        text.seek(position);
    }

    int size() {
        return text.size();
    }

    String text(int start, int end) {
        return start < end ? text.getText(Interval.of(start, end - 1)) : "";
    }

    long lineOf(int position) {
        return text(0, position).chars().filter(c -> c == '\n').count() + 1;
    }

    /** Whether Spark's grammar takes this for a whole BEGIN ... END script. Spark 3 has none. */
    static boolean isScript(String sql) {
        // Spark fills in variables before it parses, and a name fits nearly wherever a value does.
        SqlTokens tokens = new SqlTokens(sql.replaceAll("\\$\\{[^}\\s]*}", "a"));
        SqlBaseParser parser = new SqlBaseParser(new CommonTokenStream(tokens.lexer));
        parser.removeErrorListeners();
        parser.setErrorHandler(new BailErrorStrategy());
        try {
            SqlBaseParser.class.getMethod("singleCompoundStatement").invoke(parser);
            return true;
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }
}
