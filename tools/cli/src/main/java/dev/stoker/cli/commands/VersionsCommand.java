package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.Table;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.PipelineVersion;
import dev.stoker.definitions.Texts;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Lists the deploys of a pipeline, the newest first.")
public final class VersionsCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    @Option(names = "--json", description = "Prints them as a JSON array.")
    boolean json;

    @Mixin
    ClusterOptions cluster;

    public VersionsCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            List<PipelineVersion> versions =
                    client.pipelines(Caller.ofProcess()).versions(name);
            if (versions.stream().noneMatch(PipelineVersion::recorded)) {
                cli.note(
                        "The store has no deploy of " + name
                                + ", so earlier ones may be missing. Either no worker has run since, or STOKER_STORE is not the workers' store.");
            }
            if (json) {
                cli.json(versions);
            } else {
                table(versions).lines().forEach(cli::print);
            }
        }
        return Exit.OK;
    }

    private static Table table(List<PipelineVersion> versions) {
        Table table = new Table("VERSION", "DEPLOYED", "BY", "COMMIT", "PROFILE", "ON", "PARAMETERS");
        for (PipelineVersion each : versions) {
            table.row(
                    each.version() + (each.current() ? " (current)" : ""),
                    each.deployedAt().truncatedTo(ChronoUnit.SECONDS).toString(),
                    requireNonNullElse(each.by(), "-"),
                    requireNonNullElse(each.commit(), "-").replaceFirst("^(\\p{XDigit}{10})\\p{XDigit}+", "$1"),
                    requireNonNullElse(each.profile(), "-"),
                    each.namespace() == null ? each.on() : each.on() + "/" + each.namespace(),
                    Texts.cut(
                            each.params().entrySet().stream()
                                    .map(param -> param.getKey() + "=" + param.getValue())
                                    .collect(Collectors.joining(" ")),
                            60));
        }
        return table;
    }
}
