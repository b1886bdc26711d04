package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.connection.Backend;
import dev.stoker.worker.doctor.Check;
import dev.stoker.worker.doctor.Doctor;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Checks Temporal, its workers, the cluster and the store, and says how to mend what is wrong.")
public final class DoctorCommand implements Callable<Integer> {
    private final CliContext cli;

    @Option(names = "--json", description = "Prints one JSON object.")
    boolean json;

    @Mixin
    ClusterOptions cluster;

    public DoctorCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        Doctor.Report report;
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            Backend backend = client.backend();
            report = Doctor.check(
                    cli.env(),
                    backend.taskQueue(),
                    cluster.findIfNamed(cli),
                    () -> backend.stores().discovered(null));
        }
        if (json) {
            cli.json(report);
        } else {
            report.checks().forEach(this::print);
        }
        return report.ok() ? Exit.OK : Exit.TROUBLE;
    }

    private void print(Check check) {
        cli.print(String.format(Locale.ROOT, "%-8s %-14s %s", check.state(), check.name(), check.detail()));
        if (check.fix() != null) {
            cli.print(" ".repeat(24) + "fix: " + check.fix());
        }
    }
}
