package dev.stoker.runners.kubernetes.pods;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.activities.spark.DriverFiles;
import dev.stoker.activities.spark.SessionCommand;
import dev.stoker.activities.spark.SparkCommand;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.ExecutorGroup;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.VirtualService;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVarBuilder;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.GenericKubernetesResourceBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.ServicePort;
import io.fabric8.kubernetes.api.model.ServicePortBuilder;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;

/** Builds a Spark application in client mode: the driver's pod, and what the driver needs to make its executors. */
public record SparkObjects(PodFactory pods, String serviceAccount) {
    static final String OWN_FILES = "/stoker/spark";
    static final String SECRET_FILES = "/stoker/auth";
    static final String TEMPLATE = "executor.json";
    static final String SECRET = "secret";
    private static final String ENCODED_SECRET = "secret-base64";
    static final int DRIVER_PORT = 7078;
    static final int BLOCK_PORT = 7079;
    public static final int UI_PORT = 4040;
    /** That of the official images, which a bootstrap has to call itself. */
    private static final String ENTRY_POINT = "/opt/entrypoint.sh";

    /** The version that both old and new releases of Istio serve. */
    public static final String ISTIO_API = "networking.istio.io/v1beta1";

    /** What must exist before the driver does. Each has the driver's name. */
    public List<HasMetadata> prerequisites() {
        VirtualService route = spark().virtualService();
        return Stream.<HasMetadata>concat(
                        Stream.of(configMap(), secret(), service()),
                        Stream.ofNullable(route).map(this::virtualService))
                .toList();
    }

    public Pod driver() {
        Pod pod = withOwnFiles(Role.DRIVER);
        pod.getSpec().setServiceAccountName(serviceAccount);
        pod.getSpec().setAutomountServiceAccountToken(true);
        Container container = pod.getSpec().getContainers().get(0);
        List<String> arguments = new ArrayList<>(List.of("driver"));
        arguments.addAll(SparkCommand.arguments(
                spec(), "k8s://https://kubernetes.default.svc", conf(), Mounts.FILES, OWN_FILES));
        if (spark().servesSession()) {
            arguments.addAll(
                    SessionCommand.server(OWN_FILES, SECRET_FILES + "/" + SECRET, String.valueOf(SessionCommand.PORT)));
        }
        container.setArgs(Containers.literal(arguments));
        EnvValue users = spec().task().env().get("SPARK_SUBMIT_OPTS");
        container.getEnv().removeIf(variable -> variable.getName().equals("SPARK_SUBMIT_OPTS"));
        container
                .getEnv()
                .add(Containers.variable(
                        "SPARK_SUBMIT_OPTS",
                        DriverFiles.submitOptions(OWN_FILES, users == null ? null : users.value())));
        container
                .getEnv()
                .add(new EnvVarBuilder()
                        .withName("SPARK_DRIVER_BIND_ADDRESS")
                        .withNewValueFrom()
                        .withNewFieldRef("v1", "status.podIP")
                        .endValueFrom()
                        .build());
        return ReadOnlyRoot.allowFor(pods.finish(pod, Role.DRIVER));
    }

    public Map<String, String> conf() {
        return new ClusterConf(spec()).all();
    }

    /** The template from which Spark makes each executor. It names them itself. */
    public Pod executor() {
        Pod pod = withOwnFiles(Role.EXECUTOR);
        pod.getSpec().setAutomountServiceAccountToken(false);
        // An executor reads the secret's file only once it knows its master, which it learns over the secured channel.
        pod.getSpec()
                .getContainers()
                .get(0)
                .getEnv()
                .add(Containers.secret("_SPARK_AUTH_SECRET", name(), ENCODED_SECRET));
        ExecutorGroup executors = spark().executors();
        pod.getSpec()
                .setServiceAccountName(
                        Stream.of(executors.serviceAccount(), spec().task().serviceAccount())
                                .filter(Objects::nonNull)
                                .findFirst()
                                .orElse(serviceAccount));
        if (executors.scratch() != null) {
            // Spark knows a scratch volume by this name.
            Mounts.mount(pod, Mounts.emptyDir("spark-local-dir-1", executors.scratch()), "/stoker/scratch");
        }
        if (executors.decommission() != null) {
            pod.getSpec()
                    .setTerminationGracePeriodSeconds(
                            Math.max(1, executors.decommission().toSeconds()));
        }
        if (executors.gpu() != null) {
            ResourceRequirements resources =
                    pod.getSpec().getContainers().get(0).getResources();
            Stream.of(resources.getRequests(), resources.getLimits())
                    .forEach(amounts -> amounts.put(
                            "nvidia.com/gpu", new Quantity(executors.gpu().toString())));
        }
        Pod finished = ReadOnlyRoot.allowFor(pods.finish(pod, Role.EXECUTOR));
        finished.getMetadata().setName(name() + "-exec");
        return finished;
    }

    /** Makes a step's pod the client of a session. */
    static void joinSession(Pod pod, AttemptSpec spec, AttemptRef session) {
        mountOwnFiles(pod, session.name());
        String address = session.name() + "." + session.run().namespace() + ".svc:" + SessionCommand.PORT;
        pod.getSpec().setAutomountServiceAccountToken(false);
        pod.getSpec().getContainers().get(0).setCommand(List.of("java"));
        pod.getSpec()
                .getContainers()
                .get(0)
                .setArgs(Containers.literal(
                        SessionCommand.client(spec, OWN_FILES, address, SECRET_FILES + "/" + SECRET)));
    }

    private Pod withOwnFiles(Role role) {
        Pod pod = pods.base(role);
        mountOwnFiles(pod, name());
        if (spark().bootstrap() != null) {
            Container container = pod.getSpec().getContainers().get(0);
            container.setCommand(
                    Stream.concat(BootstrapFiles.prefix(spark(), OWN_FILES).stream(), Stream.of(ENTRY_POINT))
                            .toList());
            container.getEnv().add(Containers.variable(BootstrapFiles.FOLDER, "/stoker/bootstrap"));
            Mounts.mount(pod, Mounts.emptyDir("stoker-bootstrap", null), "/stoker/bootstrap");
        }
        return pod;
    }

    private static void mountOwnFiles(Pod pod, String driver) {
        Mounts.mount(
                pod,
                new VolumeBuilder()
                        .withName("stoker-spark")
                        .withNewConfigMap()
                        .withName(driver)
                        .withDefaultMode(Mounts.READ_AND_RUN)
                        .endConfigMap()
                        .build(),
                OWN_FILES);
        Mounts.mount(
                pod,
                new VolumeBuilder()
                        .withName("stoker-auth")
                        .withNewSecret()
                        .withSecretName(driver)
                        .endSecret()
                        .build(),
                SECRET_FILES);
    }

    private Spark spark() {
        return requireNonNull(spec().task().spark());
    }

    private ConfigMap configMap() {
        ConfigMapBuilder map = new ConfigMapBuilder()
                .withMetadata(meta())
                .withImmutable(true)
                .addToData(TEMPLATE, Patches.SERIALIZATION.asJson(executor()));
        DriverFiles.of(spec())
                .forEach((name, bytes) ->
                        map.addToBinaryData(name, Base64.getEncoder().encodeToString(bytes)));
        return map.build();
    }

    /** Without a file, Spark would hand its RPC secret to executors in their pods' specs. */
    private Secret secret() {
        String secret = UUID.randomUUID() + "-" + UUID.randomUUID();
        return new SecretBuilder()
                .withMetadata(meta())
                .withImmutable(true)
                .addToStringData(SECRET, secret)
                .addToStringData(ENCODED_SECRET, Base64.getEncoder().encodeToString(secret.getBytes(UTF_8)))
                .build();
    }

    /** Executors must find the driver before it is Ready, and they try only briefly. */
    private Service service() {
        return new ServiceBuilder()
                .withMetadata(meta())
                .withNewSpec()
                .withClusterIP("None")
                .withPublishNotReadyAddresses(true)
                .withSelector(pods.labels().of(spec().ref(), Role.DRIVER))
                .withPorts(port("tcp-driver", DRIVER_PORT), port("tcp-blocks", BLOCK_PORT), port("http-ui", UI_PORT))
                .addAllToPorts(spark().servesSession() ? List.of(port("tcp-session", SessionCommand.PORT)) : List.of())
                .endSpec()
                .build();
    }

    private GenericKubernetesResource virtualService(VirtualService route) {
        Map<String, Object> destination = Map.of("host", name(), "port", Map.of("number", UI_PORT));
        return new GenericKubernetesResourceBuilder()
                .withApiVersion(ISTIO_API)
                .withKind("VirtualService")
                .withMetadata(meta())
                .addToAdditionalProperties(
                        "spec",
                        Map.of(
                                "hosts", List.of(route.host()),
                                "gateways", route.gateways(),
                                "http", List.of(Map.of("route", List.of(Map.of("destination", destination))))))
                .build();
    }

    private static ServicePort port(String name, int number) {
        return new ServicePortBuilder().withName(name).withPort(number).build();
    }

    private ObjectMeta meta() {
        return pods.labels().meta(spec().ref());
    }

    private AttemptSpec spec() {
        return pods.spec();
    }

    private String name() {
        return spec().ref().name();
    }
}
