package dev.stoker.cli.view;

import static java.util.Objects.requireNonNull;

import dev.stoker.cli.context.CliContext;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Progress for a terminal: a table of steps that is redrawn in place, below what the steps print. */
final class LiveTable implements ProgressView {
    private static final String ESCAPE = "\u001b[";
    private static final List<Phase> URGENCY =
            List.of(Phase.Running, Phase.Failed, Phase.Pending, Phase.Cancelled, Phase.Skipped, Phase.Succeeded);

    /** Rows of the terminal that are kept for the lines around the steps. */
    private static final int RESERVED_ROWS = 6;

    private final CliContext cli;
    private @Nullable RunStatus latest;
    private int rowsDrawn;

    LiveTable(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public void update(RunStatus run) {
        latest = run;
    }

    @Override
    public void show() {
        List<String> lines = lines(requireNonNull(latest));
        // With wrapping off, each line takes one row whatever the terminal's width.
        StringBuilder frame = new StringBuilder(erase()).append(ESCAPE).append("?7l");
        lines.forEach(line ->
                frame.append(coloured(Texts.printable(line).replace('\n', ' '))).append('\n'));
        cli.err().print(frame.append(ESCAPE).append("?7h"));
        cli.err().flush();
        rowsDrawn = lines.size();
    }

    private List<String> lines(RunStatus run) {
        String remark = run.stuck() != null ? run.stuck() : run.message();
        List<String> lines = new ArrayList<>();
        lines.add(RunView.header(run, Instant.now()) + (remark == null ? "" : "  " + remark));
        // Only the latest warning is shown, since the table must fit the screen. The summary has them all.
        if (!run.warnings().isEmpty()) {
            lines.add("warning: " + run.warnings().get(run.warnings().size() - 1));
        }
        List<StepStatus> shown = stepsThatFit(run);
        Table table = new Table("STEP", "PHASE", "TOOK", "");
        for (StepStatus step : shown) {
            String took = RunView.took(step.startedAt(), step.endedAt(), Instant.now());
            table.row(step.name(), step.phase().name(), took, RunView.noteOrProgress(step));
        }
        lines.addAll(table.lines());
        if (shown.size() < run.parts().size()) {
            lines.add(RunView.counts(run));
        }
        return lines;
    }

    private List<StepStatus> stepsThatFit(RunStatus run) {
        int room = Math.max(1, cli.rows() - RESERVED_ROWS);
        if (run.parts().size() <= room) {
            return run.parts();
        }
        return run.parts().stream()
                .sorted(Comparator.comparingInt(step -> URGENCY.indexOf(step.phase())))
                .limit(room)
                .toList();
    }

    private String coloured(String line) {
        return cli.env().containsKey("NO_COLOR")
                ? line
                : line.replaceFirst("  Succeeded", "  " + ESCAPE + "32mSucceeded" + ESCAPE + "m")
                        .replaceFirst("  Failed", "  " + ESCAPE + "31mFailed" + ESCAPE + "m")
                        .replaceFirst("  Running", "  " + ESCAPE + "36mRunning" + ESCAPE + "m");
    }

    private String erase() {
        return rowsDrawn == 0 ? "" : "\r" + ESCAPE + rowsDrawn + "A" + ESCAPE + "J";
    }

    @Override
    public void beforeOtherOutput(Instant time) {
        if (rowsDrawn > 0) {
            cli.err().print(erase());
            cli.err().flush();
            rowsDrawn = 0;
        }
    }
}
