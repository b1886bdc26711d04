package dev.stoker.definitions;

import com.fasterxml.jackson.annotation.JsonIgnore;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A mistake in a definition, or with the severity "warning" something that is likely to be one. */
public record Problem(
        String severity,
        String file,
        int line,
        int column,
        int length,
        String message,
        @Nullable String hint,
        @Nullable String source) {
    private static final int MAX_SOURCE_WIDTH = 100;

    @JsonIgnore
    public boolean isError() {
        return severity.equals("error");
    }

    /** The place and the cause, then the source line with the mistake underlined, then the hint. */
    public String render() {
        StringBuilder text = new StringBuilder(new Position(file, line, column) + ": " + severity + ": " + message);
        if (source != null) {
            int offset = Math.max(0, Math.min(column - 1, source.codePointCount(0, source.length())));
            int from = offset > MAX_SOURCE_WIDTH - 20 ? offset - MAX_SOURCE_WIDTH / 2 : 0;
            int[] excerpt = source.replace('\t', ' ')
                    .codePoints()
                    .skip(from)
                    .limit(MAX_SOURCE_WIDTH)
                    .toArray();
            String number = String.format(Locale.ROOT, "%4d", line);
            text.append('\n').append(number).append(" | ").append(new String(excerpt, 0, excerpt.length));
            text.append('\n').append(" ".repeat(number.length())).append(" | ").append(" ".repeat(offset - from));
            text.append("^".repeat(Math.max(1, Math.min(length, excerpt.length - (offset - from)))));
        }
        if (hint != null) {
            text.append("\n     = ").append(hint);
        }
        return Texts.printable(text.toString());
    }
}
