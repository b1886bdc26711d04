package dev.stoker.runners.kubernetes.pods;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.activities.spark.DriverFiles;
import dev.stoker.activities.spark.SessionCommand;
import dev.stoker.activities.spark.SparkCommand;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.ExecutorGroup;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.model.VirtualService;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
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
import java.util.UUID;
import java.util.stream.Stream;

/** Builds a Spark application in client mode: the driver's pod, and what the driver needs to make its executors. */
public record SparkObjects(PodFactory pods, String serviceAccount) {
    static final String OWN_FILES = "/stoker/spark";
    static final String SECRET_FILES = "/stoker/auth";
    static final String TEMPLATE = "executor.json";
    static final String SECRET = "secret";
    private static final String ENCODED_SECRET = "secret-base64";
    private static final String SUBMIT_OPTIONS = "SPARK_SUBMIT_OPTS";
    static final int DRIVER_PORT = 7078;
    static final int BLOCK_PORT = 7079;
    public static final int UI_PORT = 4040;
    /** The official images' entry point. A bootstrap takes its place, and so has to call it. */
    private static final String ENTRY_POINT = "/opt/entrypoint.sh";

    /** The version that both old and new releases of Istio serve. */
    public static final String ISTIO_API = "networking.istio.io/v1beta1";

    /** What must exist before the driver does. Each has the driver's name. */
    public List<HasMetadata> prerequisites() {
        List<HasMetadata> objects = new ArrayList<>(List.of(configMap(), secret(), service()));
        VirtualService route = spark().virtualService();
        if (route != null) {
            objects.add(virtualService(route));
        }
        return objects;
    }

    public Pod driver() {
        Pod pod = sparkPod(Role.DRIVER);
        pod.getSpec().setServiceAccountName(serviceAccount);
        pod.getSpec().setAutomountServiceAccountToken(true);
        Container container = mainContainer(pod);
        container.setArgs(Containers.literal(driverArguments()));

        EnvValue declared = spec().task().env().get(SUBMIT_OPTIONS);
        String options = DriverFiles.submitOptions(OWN_FILES, declared == null ? null : declared.value());
        List<EnvVar> env = container.getEnv();
        env.removeIf(variable -> variable.getName().equals(SUBMIT_OPTIONS));
        env.add(Containers.variable(SUBMIT_OPTIONS, options));
        env.add(new EnvVarBuilder()
                .withName("SPARK_DRIVER_BIND_ADDRESS")
                .withNewValueFrom()
                .withNewFieldRef("v1", "status.podIP")
                .endValueFrom()
                .build());
        return finish(pod, Role.DRIVER);
    }

    private List<String> driverArguments() {
        List<String> arguments = new ArrayList<>(List.of("driver"));
        arguments.addAll(SparkCommand.arguments(
                spec(), "k8s://https://kubernetes.default.svc", conf(), Mounts.FILES, OWN_FILES));
        if (servesSession()) {
            arguments.addAll(
                    SessionCommand.server(OWN_FILES, SECRET_FILES + "/" + SECRET, String.valueOf(SessionCommand.PORT)));
        }
        return arguments;
    }

    public Map<String, String> conf() {
        return new ClusterConf(spec()).all();
    }

    /** The template from which Spark makes each executor. Spark gives them their names. */
    public Pod executor() {
        Pod pod = sparkPod(Role.EXECUTOR);
        pod.getSpec().setAutomountServiceAccountToken(false);
        pod.getSpec().setServiceAccountName(executorServiceAccount());
        // An executor reads the secret's file only once it knows its master, which it learns over the secured channel.
        mainContainer(pod).getEnv().add(Containers.secret("_SPARK_AUTH_SECRET", name(), ENCODED_SECRET));
        ExecutorGroup executors = spark().executors();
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
            Quantity gpus = new Quantity(executors.gpu().toString());
            ResourceRequirements resources = mainContainer(pod).getResources();
            resources.getRequests().put(Containers.GPU, gpus);
            resources.getLimits().put(Containers.GPU, gpus);
        }
        Pod finished = finish(pod, Role.EXECUTOR);
        finished.getMetadata().setName(name() + "-exec");
        return finished;
    }

    private Pod finish(Pod pod, Role role) {
        return ReadOnlyRoot.allowFor(pods.finish(pod, role), pods.fit().ids());
    }

    /** The executors' own account, or else the step's, or else the driver's. */
    private String executorServiceAccount() {
        String ofStep = requireNonNullElse(spec().task().serviceAccount(), serviceAccount);
        return requireNonNullElse(spark().executors().serviceAccount(), ofStep);
    }

    /** Makes a step's pod the client of a session. */
    static void joinSession(Pod pod, AttemptSpec spec, AttemptRef session) {
        mountOwnFiles(pod, session.name());
        String address = session.name() + "." + session.run().namespace() + ".svc:" + SessionCommand.PORT;
        pod.getSpec().setAutomountServiceAccountToken(false);
        Container container = mainContainer(pod);
        container.setCommand(List.of("java"));
        container.setArgs(
                Containers.literal(SessionCommand.client(spec, OWN_FILES, address, SECRET_FILES + "/" + SECRET)));
    }

    /** Until the step's patch is applied, a pod has no other container. */
    private static Container mainContainer(Pod pod) {
        return pod.getSpec().getContainers().get(0);
    }

    /** What a driver's and an executor's pods have in common. */
    private Pod sparkPod(Role role) {
        Pod pod = pods.base(role);
        mountOwnFiles(pod, name());
        if (spark().bootstrap() != null) {
            Container container = mainContainer(pod);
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
                        .withDefaultMode(Mounts.READ_AND_EXECUTE)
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
        return spec().task().requireSpark();
    }

    private boolean servesSession() {
        return spec().task().kind() instanceof StepKind.SessionServer;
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
                .addAllToPorts(servesSession() ? List.of(port("tcp-session", SessionCommand.PORT)) : List.of())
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
