package dev.stoker.cli.view;

import dev.stoker.cli.context.CliContext;
import dev.stoker.workflows.backfill.BackfillProgress;
import java.util.HashSet;
import java.util.Set;

/** Shows on stderr how a backfill is going: as a bar on a terminal, and elsewhere as a line for each change. */
public final class BackfillView {
    private static final int BAR_WIDTH = 30;
    private static final String ERASE_LINE = "\r\u001b[K";

    private final CliContext cli;
    private final Set<String> failuresShown = new HashSet<>();
    private String last = "";

    public BackfillView(CliContext cli) {
        this.cli = cli;
    }

    public void update(BackfillProgress progress) {
        progress.failures().stream().filter(failuresShown::add).forEach(this::notice);
        String counts = counts(progress);
        if (cli.rows() > 0) {
            int filled = progress.total() == 0 ? BAR_WIDTH : BAR_WIDTH * progress.done() / progress.total();
            last = "[" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + counts;
            draw();
        } else if (!counts.equals(last)) {
            last = counts;
            cli.note(counts);
        }
    }

    public void notice(String text) {
        if (cli.rows() > 0) {
            cli.err().print(ERASE_LINE);
        }
        cli.note(text);
        if (cli.rows() > 0) {
            draw();
        }
    }

    /** Leaves the bar as it is, and moves below it. */
    public void finish() {
        if (cli.rows() > 0) {
            cli.note("");
        }
    }

    /** With wrapping off, the bar takes one row whatever the terminal's width. */
    private void draw() {
        cli.err().print(ERASE_LINE + "\u001b[?7l" + last + "\u001b[?7h");
        cli.err().flush();
    }

    private static String counts(BackfillProgress progress) {
        return progress.done() + " of " + progress.total() + " done" + part(progress.failed(), "failed")
                + part(progress.running(), "running") + part(progress.leftAlone(), "left alone")
                + part(progress.dropped(), "dropped");
    }

    private static String part(int count, String what) {
        return count == 0 ? "" : ", " + count + " " + what;
    }
}
