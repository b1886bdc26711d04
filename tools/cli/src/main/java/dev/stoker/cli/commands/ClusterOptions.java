package dev.stoker.cli.commands;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.Namespaces;
import dev.stoker.cli.CliContext;
import dev.stoker.cli.Exit;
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

    boolean given() {
        return namespace != null || kubeconfig != null || context != null;
    }

    @Nullable
    String checkedNamespace() {
        try {
            return namespace == null ? null : Namespaces.checked(namespace);
        } catch (Refused e) {
            throw Exit.usage(e.getMessage());
        }
    }

    /** For a run that a worker takes, and puts on the worker's own cluster. */
    void refuseOtherCluster() {
        if (kubeconfig != null || context != null) {
            throw Exit.usage(
                    "with a Temporal server the worker chooses the cluster, so --kubeconfig and --context do not apply");
        }
    }

    Optional<KubeContext> find() {
        Optional<KubeContext> cluster = KubeContext.find(kubeconfig, context, checkedNamespace());
        return given() ? Optional.of(cluster.orElseThrow(ClusterOptions::none)) : cluster;
    }

    /** A cluster that the user has named, by an option or by {@code KUBECONFIG}. */
    Optional<KubeContext> asked(CliContext shell) {
        return given() || shell.env().containsKey("KUBECONFIG") ? find() : Optional.empty();
    }

    KubeContext require() {
        return find().orElseThrow(ClusterOptions::none);
    }

    private static Exit none() {
        return new Exit(
                Exit.TROUBLE, "there is no kubeconfig with a current context; set KUBECONFIG or give --kubeconfig");
    }
}
