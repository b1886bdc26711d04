package dev.stoker.cli.view;

import dev.stoker.client.logs.LogEntry;
import dev.stoker.client.logs.LogListener;
import dev.stoker.definitions.Texts;
import java.io.PrintWriter;

/** Prints a run's log lines. */
public record LogPrinter(PrintWriter out, boolean timestamps, boolean sources) implements LogListener {
    @Override
    public void line(LogEntry entry) {
        String time = timestamps ? entry.time() + " " : "";
        String source = sources ? entry.source() + " | " : "";
        out.println(Texts.printable(time + source + entry.text()));
    }

    @Override
    public void gap() {
        out.println("--");
    }

    /** The check flushes too. It fails once a pipe's reader has gone, which ends a follow. */
    @Override
    public boolean caughtUp() {
        return !out.checkError();
    }
}
