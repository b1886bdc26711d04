package dev.stoker.cli.commands;

import dev.stoker.activities.executions.Histories;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Definitions;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.RunInput;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.cli.view.Follower;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.run.Phase;
import dev.stoker.worker.EmbeddedWorker;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Runs again all that failed, or one step and what follows it. Other results are kept.")
public final class RerunCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "ID", description = "The run, open or closed.")
    String id;

    @Option(names = "--step", paramLabel = "STEP", description = "The step or item to start from.")
    @Nullable
    String step;

    @Option(
            names = {"-f", "--file"},
            paramLabel = "FILE",
            description = "A corrected definition, for a closed run.")
    @Nullable
    String file;

    @Mixin
    ParamOptions params;

    @Mixin
    FollowOptions following;

    public RerunCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        try (Runs runs = Runs.open(shell)) {
            if (runs.isOpen(id)) {
                return ofOpen(runs);
            } else if (runs instanceof ServerRuns server) {
                return ofClosed(server);
            }
            throw Exit.usage(
                    "a closed run can be rerun only from a Temporal server; start one with stoker dev, or use holdOnFailure");
        }
    }

    private int ofOpen(Runs runs) {
        if (file != null || params.any()) {
            throw Exit.usage(id + " is still open, so its definition and parameters cannot change; cancel it first");
        }
        String queue = runs instanceof ServerRuns server ? server.queueOf(id) : "";
        Optional<EmbeddedWorker> host = runs instanceof ServerRuns server
                ? EmbeddedWorker.ofOrphan(shell.env(), server.temporal(), queue)
                : Optional.empty();
        try {
            RunStatus before = runs.status(id);
            check(host.isPresent() && step == null ? List.of() : before.steps());
            if (runs instanceof ServerRuns server) {
                checkWouldRun(server, before);
            }
            following.after(before);
            if (runs instanceof ServerRuns server && !EmbeddedWorker.isPrivate(queue)) {
                // With a start, in case the run closes just now.
                server.rerun(id, new Rerun(step), null, RunOptions.NONE, queue);
            } else {
                runs.steer(id, "rerun", new Rerun(step));
            }
            return following.follow(shell, runs, id, host.isPresent(), Follower.Hook.NONE);
        } finally {
            host.ifPresent(EmbeddedWorker::close);
        }
    }

    private int ofClosed(ServerRuns runs) {
        Histories histories = new Histories(runs.temporal().client());
        Histories.Past past = histories
                .last(id)
                .orElseThrow(() -> Exit.usage(id + " was refused before it started, so there is nothing to rerun"));
        Setup setup = past.state().setup;
        RunStatus before = runs.status(id);
        if (step == null && before.phase() == Phase.Succeeded) {
            check(before.steps());
        }
        following.after(before);
        String profile = params.profile != null ? params.profile : setup.profile();
        Loaded loaded = file != null
                ? Definitions.load(file, profile, setup.run().on())
                : histories.input(id, setup.source()).load(profile, setup.run().on());
        Definitions.checkParams(loaded, setup.givenWith(loaded.definition(), params.values()));
        rehearse(past.state(), loaded, profile);
        RunInput corrected = file == null ? null : RunInput.of(shell.store(), loaded, Map.of(), null);
        RunOptions options = new RunOptions(
                params.values(),
                profile,
                null,
                null,
                file,
                corrected == null ? Map.of() : loaded.contents(),
                corrected == null ? Map.of() : loaded.large(),
                past.execution(),
                shell.env().get("TRACEPARENT"));
        String text = corrected == null ? null : corrected.text();
        String queue = runs.queueOf(id);
        if (!EmbeddedWorker.isPrivate(queue)) {
            runs.rerun(id, new Rerun(step), text, options, queue);
            return following.follow(shell, runs, id, false, Follower.Hook.NONE);
        } else if (following.detach) {
            throw Exit.usage("--detach cannot be used with a local run, whose steps run in this process");
        }
        try (EmbeddedWorker host = EmbeddedWorker.local(shell.env(), runs.temporal())) {
            runs.rerun(id, new Rerun(step), text, options, host.queue());
            return following.follow(shell, runs, id, true, Follower.Hook.NONE);
        }
    }

    /** Refuses here what the worker would, so that Temporal is left with no trace of it. */
    private void rehearse(RunState last, Loaded loaded, @Nullable String profile) {
        Setup old = last.setup;
        Map<String, Object> given = old.givenWith(loaded.definition(), params.values());
        Setup setup = new Setup(
                old.run(),
                loaded.definition(),
                profile,
                given,
                loaded.params(given, old.facts()),
                old.time(),
                file == null ? old.source() : file,
                old.workspace(),
                null,
                false);
        Resumption.of(last, setup, List.of(new Rerun(step)), loaded.contents(), true, Instant.now());
    }

    /** An open run would ignore it with only a warning. */
    private void checkWouldRun(ServerRuns runs, RunStatus run) {
        if (step != null
                && run.step(step)
                        .filter(named -> named.phase() == Phase.Skipped)
                        .isPresent()) {
            new Histories(runs.temporal().client())
                    .last(id)
                    .flatMap(past -> Resumption.futility(past.state(), new Rerun(step)))
                    .ifPresent(why -> {
                        throw Exit.usage(why);
                    });
        }
    }

    private void check(List<StepStatus> steps) {
        if (step == null) {
            if (file == null
                    && !steps.isEmpty()
                    && steps.stream()
                            .noneMatch(each -> each.phase() == Phase.Failed || each.phase() == Phase.Cancelled)) {
                throw Exit.usage("no step of " + id + " has failed; name one to run again with --step");
            }
            return;
        }
        List<StepStatus> named = steps.stream()
                .filter(each -> each.name().equals(step) || each.name().startsWith(step + "["))
                .toList();
        if (named.isEmpty()) {
            throw Exit.usage("the run has no step " + Texts.quote(step) + "; "
                    + Texts.suggest(step, steps.stream().map(StepStatus::name).toList()));
        } else if (named.stream().anyMatch(each -> !each.phase().ended())) {
            throw Exit.usage("step '" + step + "' has not ended");
        }
    }
}
