package dev.stoker.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.local.ProcessTree;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.io.ByteArrayInputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** A namespace of one test's own, on the cluster that KUBECONFIG names. */
public final class Space implements AutoCloseable {
    public static final KubernetesClient CLIENT = connect();
    private static final Map<String, String> OURS = Map.of("app.kubernetes.io/managed-by", "stoker");

    public final String name = "stoker-e2e-" + UUID.randomUUID().toString().substring(0, 8);

    public Space() {
        this(Map.of());
    }

    public Space(Map<String, String> labels) {
        CLIENT.resource(new NamespaceBuilder()
                        .withNewMetadata()
                        .withName(name)
                        .withLabels(labels)
                        .endMetadata()
                        .build())
                .create();
        Processes.until(
                "the default account",
                () -> Optional.ofNullable(CLIENT.serviceAccounts()
                        .inNamespace(name)
                        .withName("default")
                        .get()));
    }

    private static KubernetesClient connect() {
        assertThat(System.getenv("KUBECONFIG"))
                .as("KUBECONFIG, which must name a cluster that these tests may disturb")
                .isNotEmpty();
        KubernetesClient client = new KubeApi(Config.autoConfigure(null)).client();
        Nodes.reserveVictim(client);
        return client;
    }

    public Space withDriverRights() {
        Stack.shared().stoker("setup", "--namespace", name, "--apply").ok();
        return this;
    }

    public void apply(String yaml) {
        CLIENT.load(new ByteArrayInputStream(("---\n" + yaml).getBytes(UTF_8)))
                .inNamespace(name)
                .forceConflicts()
                .serverSideApply();
    }

    /** Forwards a port of this machine, until the process is closed. */
    public ProcessTree forward(String target, int from, int to) {
        Path log = Processes.folder("forward").resolve("log");
        ProcessTree forward = Processes.start(
                System.getenv(),
                log,
                log,
                List.of(
                        "kubectl",
                        "port-forward",
                        "--namespace",
                        name,
                        "--address",
                        "127.0.0.1",
                        target,
                        from + ":" + to));
        Processes.eventually("a forwarded port", () -> Processes.read(log).contains("Forwarding"));
        return forward;
    }

    public void quota(String hard) {
        apply("{apiVersion: v1, kind: ResourceQuota, metadata: {name: quota}, spec: {hard: " + hard + "}}");
        Processes.eventually(
                "a counted quota",
                () -> !CLIENT.resourceQuotas()
                        .inNamespace(name)
                        .withName("quota")
                        .get()
                        .getStatus()
                        .getUsed()
                        .isEmpty());
    }

    /** One that has a kubelet, unlike those that tests make up. */
    public String anyNode() {
        return CLIENT.nodes().list().getItems().stream()
                .filter(node -> node.getStatus().getAllocatable().containsKey("memory"))
                .findFirst()
                .orElseThrow()
                .getMetadata()
                .getName();
    }

    public List<Pod> pods() {
        return CLIENT.pods().inNamespace(name).withLabels(OURS).list().getItems();
    }

    public Optional<Pod> pod(String pod) {
        return Optional.ofNullable(CLIENT.pods().inNamespace(name).withName(pod).get());
    }

    public void evict(String pod) {
        assertThat(CLIENT.pods().inNamespace(name).withName(pod).evict()).isTrue();
    }

    public void delete(String pod, long graceSeconds) {
        CLIENT.pods()
                .inNamespace(name)
                .withName(pod)
                .withGracePeriod(graceSeconds)
                .delete();
    }

    /** Every object of the kinds that a run makes, whoever made it and whatever its labels. */
    public List<String> objects() {
        return Stream.<Class<? extends HasMetadata>>of(
                        Pod.class, Service.class, ConfigMap.class, Secret.class, PersistentVolumeClaim.class)
                .flatMap(kind -> CLIENT.resources(kind).inNamespace(name).list().getItems().stream())
                .map(object -> object.getKind() + "/" + object.getMetadata().getName())
                .filter(object -> !object.equals("ConfigMap/kube-root-ca.crt"))
                .toList();
    }

    /** Keeps the last state of every pod from now on, by name. */
    public Map<String, Pod> record() {
        Map<String, Pod> seen = new ConcurrentHashMap<>();
        informers.add(CLIENT.pods().inNamespace(name).inform(new ResourceEventHandler<Pod>() {
            @Override
            public void onAdd(Pod pod) {
                seen.put(pod.getMetadata().getName(), pod);
            }

            @Override
            public void onUpdate(Pod old, Pod pod) {
                onAdd(pod);
            }

            @Override
            public void onDelete(Pod pod, boolean unknown) {}
        }));
        return seen;
    }

    private final List<SharedIndexInformer<Pod>> informers = new ArrayList<>();

    /** Kills the API server, with the command that the cluster's owner has given for it. */
    public static void crashApiServer() {
        Processes.run(System.getenv(), List.of("bash", "-c", System.getenv("STOKER_E2E_CRASH_API")))
                .ok();
    }

    public static boolean canCrashApiServer() {
        return System.getenv("STOKER_E2E_CRASH_API") != null;
    }

    public static void awaitApiServer() {
        Processes.eventually("the API server", () -> "ok".equals(CLIENT.raw("/readyz")));
    }

    @Override
    public void close() {
        informers.forEach(SharedIndexInformer::close);
        CLIENT.namespaces().withName(name).delete();
    }
}
