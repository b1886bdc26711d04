package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.RepairView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.Repairs;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.workflows.repair.RepairProgress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Runs again all that failed, or one step and what follows it. Other results are kept.")
public final class RerunCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", description = "The run, open or closed; or with --date, a deployed pipeline.")
    String id;

    @Mixin
    DateOption day;

    @Option(names = "--latest", description = "Takes the version that is deployed now, for a closed run.")
    boolean latest;

    @Option(names = "--downstream", description = "Then repairs all that waited for this day or was triggered by it.")
    boolean downstream;

    @Option(names = "--step", paramLabel = "STEP", description = "The step or item to start from.")
    @Nullable
    String step;

    @Option(names = "--all", description = "Runs every step again, and takes nothing from the cache.")
    boolean all;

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

    public RerunCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli)) {
            if (day.date == null && !downstream) {
                try (RunHandle run = client.runs(Caller.ofProcess()).rerun(request(id))) {
                    return following.followOrDetach(cli, client, run);
                }
            }
            Repairs repairs = client.repairs(Caller.ofProcess());
            List<Repairs.Restarted> started = day.date == null
                    ? List.of(repairs.rerun(request(id)))
                    : repairs.rerunDay(id, When.parse("--date", day.date), this::request);
            try {
                return downstream ? repair(repairs, started) : follow(client, started);
            } finally {
                started.forEach(each -> each.run().close());
            }
        }
    }

    /** Several runs are followed one after another, and the worst exit code is the command's. */
    private int follow(StokerClient client, List<Repairs.Restarted> started) {
        int worst = Exit.OK;
        for (int i = 0; i < started.size() && worst != Exit.INTERRUPTED; i++) {
            worst = Math.max(
                    worst, following.followOrDetach(cli, client, started.get(i).run()));
        }
        return worst;
    }

    private int repair(Repairs repairs, List<Repairs.Restarted> started) {
        String repair = repairs.downstream(started, latest);
        List<String> ids = started.stream().map(each -> each.run().id()).toList();
        if (following.detach) {
            cli.note("The workflow " + repair + " will repair what is downstream.");
            if (following.json) {
                cli.json(Map.of("repair", repair, "runs", ids));
            } else {
                ids.forEach(cli::print);
            }
            return Exit.OK;
        }
        RepairView view = new RepairView(cli);
        RepairProgress end = repairs.follow(
                        repair, view::update, cli::note, cli.interrupts().expect())
                .orElse(null);
        if (end == null) {
            cli.note("The repair goes on, as the workflow " + repair + "; see stoker calendar.");
            return Exit.INTERRUPTED;
        }
        if (following.json) {
            cli.json(end);
        } else {
            view.summary(end);
        }
        if (end.problem() != null) {
            cli.note("The repair is not complete: " + end.problem());
        }
        return end.hasFailed() ? Exit.FAILED : Exit.OK;
    }

    private RerunRequest request(String run) {
        String refusal =
                following.detach ? "--detach cannot be used with a local run, whose steps run in this process" : null;
        RerunRequest request = RerunRequest.ofRun(run)
                .latest(latest)
                .notices(notice -> cli.note("note: " + notice))
                .step(step)
                .all(all)
                .traceparent(cli.env().get("TRACEPARENT"))
                .host(new InProcessWorkers(cli.env(), refusal));
        if (file != null) {
            request.definition(new DefinitionArgument(file));
        }
        if (params.any()) {
            request.params(params.values()).profile(params.profile);
        }
        return request;
    }
}
