package dev.stoker.cli.commands;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.schema.Format;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.List;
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
    String account = DriverRole.ACCOUNT;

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
        Format.OBJECT.check(account);
        List<HasMetadata> objects = DriverRole.objects(namespace, account);
        if (!apply) {
            cli.out().print(DriverRole.yaml(objects));
            return Exit.OK;
        }
        try (KubeApi api = new KubeApi(cluster.require(cli).config())) {
            makeNamespace(api, namespace);
            for (HasMetadata object : objects) {
                api.call(client -> client.resource(object)
                        .fieldManager("stoker")
                        .forceConflicts()
                        .serverSideApply());
                cli.print(object.getKind() + " " + namespace + "/"
                        + object.getMetadata().getName() + " applied");
            }
        }
        return Exit.OK;
    }

    private void makeNamespace(KubeApi api, String name) {
        try {
            if (api.call(client -> client.namespaces().withName(name).get()) == null) {
                api.call(client -> client.resource(new NamespaceBuilder()
                                .withNewMetadata()
                                .withName(name)
                                .endMetadata()
                                .build())
                        .create());
                cli.print("Namespace " + name + " created");
            }
        } catch (KubernetesClientException e) {
            // A namespace's own administrator may have no rights to the object itself.
            if (e.getCode() != 403) {
                throw e;
            }
        }
    }
}
