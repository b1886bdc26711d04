package dev.stoker.activities.step;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Task;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Finds the arguments and variables that the kernel would refuse. A container would only exit with code 1. */
public final class ArgumentLimits {
    private static final String THROUGH_A_FILE =
            "pass it in a file in the workspace, or split it among the items of a forEach";

    private ArgumentLimits() {}

    /** Throws {@link Refused}. */
    public static void check(AttemptSpec spec) {
        Task task = spec.task();
        if (task.script() != null) {
            check("script", task.script(), "put it in a file, and ship that with 'files'");
        }
        check("command", task.command());
        check("args", task.args());
        for (Map.Entry<String, EnvValue> variable : task.env().entrySet()) {
            String value = variable.getValue().value();
            if (value != null) {
                check("env." + variable.getKey(), variable.getKey() + "=" + value, THROUGH_A_FILE);
            }
        }
        if (task.kind().usesSpark()) {
            Spark spark = task.requireSpark();
            check("spark.args", spark.args());
            spark.params().forEach((name, value) -> check("spark.params." + name, value, THROUGH_A_FILE));
            spark.conf().forEach((key, value) -> check("spark.conf." + key, key + "=" + value, THROUGH_A_FILE));
            // Outside a session, SQL travels as a file.
            if (spark.sql() != null && spec.session() != null) {
                check("spark.sql", spark.sql(), "put it in a .sql file, and give that file's path");
            }
        }
    }

    private static void check(String field, List<String> words) {
        for (int i = 0; i < words.size(); i++) {
            check(field + "[" + i + "]", words.get(i), THROUGH_A_FILE);
        }
    }

    private static void check(String field, String text, String advice) {
        int bytes = Texts.bytes(text);
        if (bytes >= Limits.ARGUMENT_BYTES) {
            throw new Refused(String.format(
                    Locale.ROOT,
                    "%s has %,d bytes, and the kernel takes less than %d KiB for one argument or variable; %s",
                    field,
                    bytes,
                    Limits.ARGUMENT_BYTES / 1024,
                    advice));
        } else if (text.indexOf('\0') >= 0) {
            throw new Refused(field + " has a NUL character, which no argument or variable can hold; encode it, as"
                    + " with base64");
        }
    }
}
