package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.doctor.Check;
import dev.stoker.cli.doctor.KubernetesChecks;
import dev.stoker.cli.doctor.StoreCheck;
import dev.stoker.cli.doctor.TemporalChecks;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Checks Temporal, its workers, the cluster and the store, and says how to mend what is wrong.")
public final class DoctorCommand implements Callable<Integer> {
    record Report(boolean ok, List<Check> checks) {}

    private final CliContext cli;

    @Option(names = "--json", description = "Prints one JSON object.")
    boolean json;

    @Mixin
    StoreOptions stores;

    public DoctorCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        List<Check> checks = new ArrayList<>(TemporalChecks.of(cli));
        checks.addAll(KubernetesChecks.of(stores.cluster.asked(cli)));
        try (StoreOptions open = stores) {
            checks.add(StoreCheck.of(() -> open.open(cli, null)));
        }
        Report report = new Report(checks.stream().noneMatch(check -> check.state() == Check.State.failed), checks);
        if (json) {
            cli.json(report);
        } else {
            for (Check check : checks) {
                cli.print(String.format(Locale.ROOT, "%-8s %-14s %s", check.state(), check.name(), check.detail()));
                Stream.ofNullable(check.fix()).forEach(fix -> cli.print(" ".repeat(24) + "fix: " + fix));
            }
        }
        return report.ok() ? Exit.OK : Exit.TROUBLE;
    }
}
