package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.StepStatus;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that only send a signal to an open run. */
public final class SignalCommands {
    private SignalCommands() {}

    abstract static class Signal implements Callable<Integer> {
        final CliContext shell;

        @Parameters(index = "0", paramLabel = "ID", description = "The run.")
        String id;

        Signal(CliContext shell) {
            this.shell = shell;
        }

        /** Returns what to tell the user. */
        abstract String send(Runs runs);

        @Override
        public Integer call() {
            try (Runs runs = Runs.open(shell)) {
                if (!runs.isOpen(id)) {
                    throw Exit.usage(
                            id + " has already ended: " + runs.status(id).phase());
                }
                shell.note(send(runs));
                return Exit.OK;
            }
        }
    }

    @Command(description = "Starts no more attempts of a run. Those under way go on.")
    public static final class Pause extends Signal {
        public Pause(CliContext shell) {
            super(shell);
        }

        @Override
        String send(Runs runs) {
            runs.steer(id, "pause", null);
            return "Paused " + id;
        }
    }

    @Command(description = "Ends a pause.")
    public static final class Resume extends Signal {
        public Resume(CliContext shell) {
            super(shell);
        }

        @Override
        String send(Runs runs) {
            runs.steer(id, "resume", null);
            return "Resumed " + id;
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

        public Approve(CliContext shell) {
            super(shell);
        }

        @Override
        String send(Runs runs) {
            List<String> waiting = runs.status(id).steps().stream()
                    .filter(StepStatus::awaitsApproval)
                    .map(StepStatus::name)
                    .toList();
            String chosen = step == null && waiting.size() == 1 ? waiting.get(0) : step;
            if (chosen == null || !waiting.contains(chosen)) {
                throw Exit.usage(
                        waiting.isEmpty()
                                ? "no step of " + id + " waits for approval"
                                : "name a step that waits for approval: " + String.join(", ", waiting));
            }
            runs.steer(id, "approve", new Decision(chosen, reject, System.getProperty("user.name"), comment));
            return (reject ? "Rejected " : "Approved ") + chosen;
        }
    }
}
