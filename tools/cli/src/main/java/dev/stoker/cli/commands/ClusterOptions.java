package dev.stoker.cli.commands;

import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.connection.ClusterSelection;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that name a cluster. */
final class ClusterOptions {
    @Option(
            names = {"-n", "--namespace"},
            paramLabel = "NS",
            description = "The Kubernetes namespace.")
    @Nullable
    String namespace;

    @Option(names = "--kubeconfig", paramLabel = "FILE", description = "In place of KUBECONFIG or ~/.kube/config.")
    @Nullable
    Path kubeconfig;

    @Option(names = "--context", paramLabel = "NAME", description = "In place of the kubeconfig's current context.")
    @Nullable
    String context;

    ClusterSelection selection() {
        return new ClusterSelection(kubeconfig, context, namespace);
    }

    /** Whether any of these options was given. */
    boolean given() {
        return selection().isGiven();
    }

    @Nullable
    String checkedNamespace() {
        return ClusterSelection.checkedNamespace(namespace);
    }

    /** A run that a worker takes goes to the worker's own cluster, so the user cannot name another. */
    void refuseOtherCluster() {
        if (kubeconfig != null || context != null) {
            throw Exit.usage(
                    "with a Temporal server the worker chooses the cluster, so --kubeconfig and --context do not apply");
        }
    }

    /** The cluster, if there is one. Having none is an error only if an option was given. */
    Optional<KubeContext> find(CliContext cli) {
        return selection().find(cli.env());
    }

    /** The cluster, only if the user has named it by an option or by {@code KUBECONFIG}. */
    Optional<KubeContext> findIfNamed(CliContext cli) {
        return selection().findIfNamed(cli.env());
    }

    KubeContext require(CliContext cli) {
        return selection().require(cli.env());
    }
}
