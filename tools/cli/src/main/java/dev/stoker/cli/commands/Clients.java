package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.client.StokerClient;
import dev.stoker.client.connection.ClusterSelection;

/** Makes the client through which a command does its work. */
final class Clients {
    private Clients() {}

    static StokerClient open(CliContext cli) {
        return open(cli, ClusterSelection.NONE);
    }

    static StokerClient open(CliContext cli, ClusterSelection cluster) {
        return StokerClient.builder()
                .environment(cli.env())
                .cluster(cluster)
                .notices(cli::note)
                .build();
    }
}
