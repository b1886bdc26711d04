package dev.stoker.cli.view;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.logs.LogEntry;
import dev.stoker.client.records.RunRecords;
import dev.stoker.client.runs.RunFollower;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.RunListener;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.Optional;

/** Shows a run's progress and what its steps print until it ends, and then its summary. */
public final class FollowView implements RunListener {
    private final CliContext cli;
    private final RunRecords records;
    private final boolean json;
    private final ProgressView progress;
    private final PrintWriter stepOutput;

    /** With {@code json}, stdout holds only the final object, so the steps' lines go to stderr. */
    public FollowView(CliContext cli, RunRecords records, boolean json) {
        this.cli = cli;
        this.records = records;
        this.json = json;
        this.progress = cli.rows() > 0 ? new LiveTable(cli) : new PlainLines(cli);
        this.stepOutput = json ? cli.err() : cli.out();
    }

    /** Returns the exit code. */
    public int follow(RunHandle run) {
        return follow(run, run.follower(this));
    }

    public int followWithLogs(RunHandle run) {
        return follow(run, run.follower(this).withLogs());
    }

    /** An interrupt cancels a run whose steps run in this process, since it could not go on alone. It leaves any other. */
    private int follow(RunHandle run, RunFollower follower) {
        run.beforeRerun().ifPresent(progress::skipEventsOf);
        Optional<RunStatus> ended = follower.followUntil(cli.interrupts().expect());
        if (ended.isPresent()) {
            printSummary(ended.get());
            return Exit.of(ended.get());
        }
        if (run.isHosted()) {
            notice("Cancelling " + run.id() + "; interrupt again to leave without waiting.");
            run.cancel();
            printSummary(follower.follow());
        } else {
            notice("The run goes on. To stop it: stoker cancel " + run.id());
        }
        return Exit.INTERRUPTED;
    }

    private void printSummary(RunStatus run) {
        progress.beforeOtherOutput(Instant.MAX);
        RunView.print(cli, records.of(run), json);
    }

    @Override
    public void status(RunStatus run) {
        progress.update(run);
    }

    @Override
    public void line(LogEntry entry) {
        progress.beforeOtherOutput(entry.time());
        stepOutput.println(Texts.printable(entry.source() + " | " + entry.text()));
    }

    @Override
    public void caughtUp() {
        stepOutput.flush();
        progress.show();
    }

    @Override
    public void notice(String message) {
        progress.beforeOtherOutput(Instant.MAX);
        cli.note(message);
    }
}
