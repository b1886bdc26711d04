package dev.stoker.cli.commands;

import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Lets a deployed pipeline's name and a date stand for a run's id. */
final class DateOption {
    @Option(
            names = "--date",
            paramLabel = "WHEN",
            description =
                    "With a pipeline's name in place of ID: the day of its run, or a time if the day has several.")
    @Nullable
    String date;

    /** The run that the command's first argument names. */
    String runId(StokerClient client, String idOrName) {
        return date == null ? idOrName : client.runs(Caller.ofProcess()).idOf(idOrName, When.parse("--date", date));
    }
}
