package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.worker.admin.NamespaceSetup;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Prints, or makes, the service account and Role that Spark drivers need.")
public final class SetupCommand implements Callable<Integer> {
    private final CliContext cli;

    @Option(
            names = "--service-account",
            paramLabel = "NAME",
            description = "The account that steps name. The default is stoker-driver.")
    String account = NamespaceSetup.DEFAULT_ACCOUNT;

    @Option(names = "--apply", description = "Makes them, and the namespace if it is missing.")
    boolean apply;

    @Mixin
    ClusterOptions cluster;

    public SetupCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        String namespace = cluster.checkedNamespace();
        if (namespace == null) {
            throw Exit.usage("setup needs --namespace");
        }
        NamespaceSetup setup = new NamespaceSetup(namespace, account);
        if (apply) {
            setup.apply(cluster.require(cli), cli::print);
        } else {
            cli.out().print(setup.yaml());
        }
        return Exit.OK;
    }
}
