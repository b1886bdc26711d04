package dev.stoker.cli.context;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Map;

/**
 * A command's environment and streams. Results go to {@code out}, and progress to {@code err}.
 *
 * @param rows the terminal's height if {@code err} is one, else 0
 */
public record CliContext(Map<String, String> env, PrintWriter out, PrintWriter err, int rows, Interrupts interrupts) {
    public static CliContext ofProcess() {
        Map<String, String> env = System.getenv();
        // The launcher sets this, since Java cannot tell whether stderr is a terminal.
        int rows = Integer.getInteger("stoker.rows", 0);
        return new CliContext(
                env,
                writer(FileDescriptor.out),
                writer(FileDescriptor.err),
                "dumb".equals(env.get("TERM")) ? 0 : rows,
                new Interrupts(true));
    }

    private static PrintWriter writer(FileDescriptor stream) {
        return new PrintWriter(new BufferedWriter(new OutputStreamWriter(new FileOutputStream(stream), UTF_8)));
    }

    /** A line of result. */
    public void print(String text) {
        out.println(Texts.printable(text));
        out.flush();
    }

    /** A line of progress. */
    public void note(String text) {
        err.println(Texts.printable(text));
        err.flush();
    }

    public void json(Object value) {
        out.println(Json.pretty(value));
        out.flush();
    }
}
