package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.definitions.yaml.Yaml;

/**
 * Checks a step's SQL as far as is possible without Spark. The driver checks again, since large files are not read
 * here.
 */
record SqlChecks(Loader loader, String from, Problems problems) {
    void check(Yaml.Text sql) {
        if (!Spark.isSqlFile(sql.value())) {
            warnIfEmpty(sql, "sql", sql.value());
            return;
        }
        loader.readShipped(
                from,
                sql.value(),
                (file, bytes) ->
                        warnIfEmpty(sql, Texts.quote(sql.value()), Decoding.decode(file, bytes, problems, "--")));
    }

    private void warnIfEmpty(Yaml.Text place, String what, String text) {
        if (hasOnlyComments(text)) {
            place.warn(problems, what + " has no statement, so the step runs nothing", null);
        }
    }

    private static boolean hasOnlyComments(String text) {
        int depth = 0;
        int at = 0;
        while (at < text.length()) {
            if (text.startsWith("/*", at) || (depth > 0 && text.startsWith("*/", at))) {
                depth += text.charAt(at) == '/' ? 1 : -1;
                at += 2;
            } else if (depth == 0 && text.startsWith("--", at)) {
                int end = text.indexOf('\n', at);
                at = end < 0 ? text.length() : end;
            } else if (depth > 0 || text.charAt(at) == ';' || Character.isWhitespace(text.charAt(at))) {
                at++;
            } else {
                return false;
            }
        }
        // An unclosed comment gets no warning, and is left for the driver to interpret.
        return depth == 0;
    }
}
