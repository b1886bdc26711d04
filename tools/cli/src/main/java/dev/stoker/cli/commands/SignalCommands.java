package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.ApprovalRequest;
import dev.stoker.client.runs.Runs;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that send one request to an open run, and do not follow it. */
public final class SignalCommands {
    private SignalCommands() {}

    abstract static class Signal implements Callable<Integer> {
        final CliContext cli;

        @Parameters(index = "0", paramLabel = "ID", description = "The run.")
        String id;

        @Mixin
        DateOption day;

        Signal(CliContext cli) {
            this.cli = cli;
        }

        /** Returns the message for the user. */
        abstract String send(Runs runs);

        @Override
        public Integer call() {
            try (StokerClient client = Clients.open(cli)) {
                id = day.runId(client, id);
                cli.note(send(client.runs(Caller.ofProcess())));
                return Exit.OK;
            }
        }
    }

    @Command(description = "Answers an approval step.")
    public static final class Approve extends Signal {
        @Parameters(index = "1", arity = "0..1", paramLabel = "STEP", description = "Needed if several wait.")
        @Nullable
        String step;

        @Option(names = "--reject", description = "Fails the step instead.")
        boolean reject;

        @Option(names = "--comment", paramLabel = "TEXT", description = "Becomes the step's output 'comment'.")
        @Nullable
        String comment;

        public Approve(CliContext cli) {
            super(cli);
        }

        @Override
        String send(Runs runs) {
            String answered = runs.answer(new ApprovalRequest(id, step, reject, comment));
            return (reject ? "Rejected " : "Approved ") + answered;
        }
    }
}
