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
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Progress for a terminal: a table of steps that is redrawn in place, below what the steps print. */
final class LiveTable implements ProgressView {
    private static final String ESCAPE = "\u001b[";
    private static final List<Phase> URGENCY =
            List.of(Phase.Running, Phase.Failed, Phase.Pending, Phase.Cancelled, Phase.Skipped, Phase.Succeeded);

    private final CliContext cli;
    private @Nullable RunStatus latest;
    private int drawn;

    LiveTable(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public void update(RunStatus run) {
        latest = run;
    }

    @Override
    public void show() {
        RunStatus run = requireNonNull(latest);
        int room = Math.max(1, cli.rows() - 6);
        List<StepStatus> shown = run.parts().stream()
                .sorted(Comparator.comparingInt(step -> run.parts().size() > room ? URGENCY.indexOf(step.phase()) : 0))
                .limit(room)
                .toList();
        Table table = new Table("STEP", "PHASE", "TOOK", "");
        shown.forEach(step -> table.row(
                step.name(),
                step.phase().name(),
                RunView.took(step.startedAt(), step.endedAt(), Instant.now()),
                RunView.noteOrProgress(step)));
        List<String> lines = new ArrayList<>(List.of(RunView.header(run, Instant.now())
                + Stream.of(run.stuck(), run.message())
                        .filter(Objects::nonNull)
                        .findFirst()
                        .map(text -> "  " + text)
                        .orElse("")));
        // Only the latest, since the table must fit the screen. The summary has them all.
        run.warnings().stream()
                .reduce((earlier, later) -> later)
                .ifPresent(warning -> lines.add("warning: " + warning));
        lines.addAll(table.lines());
        if (shown.size() < run.parts().size()) {
            lines.add(RunView.counts(run));
        }
        // With wrapping off, each line takes one row whatever the terminal's width.
        StringBuilder frame = new StringBuilder(erase()).append(ESCAPE).append("?7l");
        lines.forEach(line ->
                frame.append(coloured(Texts.printable(line).replace('\n', ' '))).append('\n'));
        cli.err().print(frame.append(ESCAPE).append("?7h"));
        cli.err().flush();
        drawn = lines.size();
    }

    private String coloured(String line) {
        return cli.env().containsKey("NO_COLOR")
                ? line
                : line.replaceFirst("  Succeeded", "  " + ESCAPE + "32mSucceeded" + ESCAPE + "m")
                        .replaceFirst("  Failed", "  " + ESCAPE + "31mFailed" + ESCAPE + "m")
                        .replaceFirst("  Running", "  " + ESCAPE + "36mRunning" + ESCAPE + "m");
    }

    private String erase() {
        return drawn == 0 ? "" : "\r" + ESCAPE + drawn + "A" + ESCAPE + "J";
    }

    @Override
    public void beforeOtherOutput(Instant time) {
        if (drawn > 0) {
            cli.err().print(erase());
            cli.err().flush();
            drawn = 0;
        }
    }
}
