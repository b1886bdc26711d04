package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.value.Size;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.pods.DiskLimits;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.fabric8.mockwebserver.http.MockResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PodFitterTest {
    private static final String USUAL = "default: {%1$s: 1Gi}, defaultRequest: {%1$s: 256Mi}";
    private static final AttemptSpec SCRATCH = Specs.of("{spark: {main: /a.jar, executors: {scratch: 50Gi}}}");

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private final Map<String, String> env = new HashMap<>();

    @TempDir
    Path folder;

    private void answer(String path, String yaml) {
        KubernetesSerialization serialization = new KubernetesSerialization();
        String json =
                serialization.asJson(serialization.unmarshal("---\n" + yaml.formatted(DiskLimits.RESOURCE), Map.class));
        cluster.intercept(
                "GET",
                path,
                100,
                request -> new MockResponse().setResponseCode(200).setBody(json));
    }

    private void limitRange(String fields) {
        answer("/limitranges", "{items: [{spec: {limits: [{type: Container, " + fields + "}]}}]}");
        answer("/resourcequotas", "{items: []}");
    }

    private PodFactory pods(AttemptSpec spec) {
        NamespaceRules rules =
                new NamespaceRules(cluster.newApi(), MockCluster.NAMESPACE, PodSettings.fromEnvironment(env));
        PodFitter fitter =
                new PodFitter(rules, Policy.fromEnvironment(env, Policy.OPEN), new ShippedFiles(new Store(folder)));
        return new PodFactory(TestPods.LABELS, spec, true, fitter.fit(spec));
    }

    private SparkObjects spark(AttemptSpec spec) {
        return new SparkObjects(pods(spec), "driver");
    }

    /** The request and the limit. */
    private static String disk(Pod pod) {
        ResourceRequirements main = pod.getSpec().getContainers().get(0).getResources();
        return Stream.of(main.getRequests(), main.getLimits())
                .flatMap(amounts -> Stream.ofNullable(amounts.get(DiskLimits.RESOURCE)))
                .map(Quantity::getNumericalAmount)
                .map(bytes -> new Size(bytes.longValue()).toString())
                .collect(Collectors.joining(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            true  | 1000660000/10000 | 7-9,20-29 |            |
            ''    | 1000660000/10000 | 7-9,20-29 | 1000660000 | 7
            ''    | 1000660000/10000 | ''        | 1000660000 | 1000660000
            ''    | nonsense         | ''        | 185        | 185
            false | 1000660000/10000 | 7-9,20-29 | 185        | 185
            """)
    void idsFollowTheSettingOrElseTheNamespace(String setting, String users, String groups, Long user, Long group) {
        env.put(PodSettings.ASSIGNED_IDS, setting);
        answer(
                "/namespaces/" + MockCluster.NAMESPACE,
                "{metadata: {annotations: {openshift.io/sa.scc.uid-range: '" + users
                        + "', openshift.io/sa.scc.supplemental-groups: '" + groups + "'}}}");
        SparkObjects spark = spark(Specs.of("{spark: {main: /a.jar}}"));
        Pod step = pods(Specs.of("{image: i, script: x, runAsUser: 185}")).step();
        assertThat(List.of(spark.driver(), spark.executor(), step)).allSatisfy(pod -> {
            assertThat(pod.getSpec().getSecurityContext().getRunAsUser()).isEqualTo(user);
            assertThat(pod.getSpec().getSecurityContext().getFsGroup()).isEqualTo(group);
            assertThat(pod.getSpec().getSecurityContext().getRunAsNonRoot()).isTrue();
        });
    }

    @Test
    void underAssignedIdsSparkGetsAWorkingFolderAndAChosenUserStays() {
        env.put(PodSettings.ASSIGNED_IDS, "true");
        PodSpec executor = spark(Specs.of("{runAsUser: 7, spark: {main: /a.jar}}"))
                .executor()
                .getSpec();
        assertThat(executor.getSecurityContext().getRunAsUser()).isEqualTo(7);
        assertThat(executor.getContainers()).map(Container::getWorkingDir).containsExactly("/stoker/work");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            limit   | true  | ''                              | 256Mi 51Gi
            limit   | true  | max: {%1$s: 10Gi}               | 256Mi 10Gi
            limit   | true  | max: {%1$s: 1Gi}                | ''
            limit   | true  | maxLimitRequestRatio: {%1$s: 8} | 256Mi 2Gi
            limit   | false | ''                              | ''
            none    | true  | ''                              | ''
            request | false | ''                              | 51Gi 51Gi
            request | true  | max: {%1$s: 10Gi}               | 10Gi 10Gi
            """)
    void scratchRaisesADefaultLimitAsFarAsItMay(String setting, boolean hasDefault, String more, String expected) {
        env.put(PodSettings.EPHEMERAL_STORAGE, setting);
        limitRange(hasDefault ? USUAL + ", " + more : "default: {cpu: 1}");
        assertThat(disk(spark(SCRATCH).executor())).isEqualTo(expected);
        assertThat(disk(spark(SCRATCH).driver())).isEmpty();
    }

    @Test
    void aRaisedLimitPassesThePolicyAndAnyQuota() throws IOException {
        limitRange(USUAL);
        env.put(
                "STOKER_POLICY",
                Files.writeString(folder.resolve("policy.yaml"), "maxStorage: 50Gi")
                        .toString());
        assertThat(disk(spark(SCRATCH).executor())).isEqualTo("256Mi 50Gi");
        answer("/resourcequotas", "{items: [{spec: {hard: {limits.%s: 20Gi}}}]}");
        assertThat(disk(spark(SCRATCH).executor())).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            default: {cpu: 1}                                                  | 10m
            min: {cpu: 1m}                                                     | 10m
            min: {cpu: 50m}                                                    | 50m
            min: {cpu: 50m}, default: {cpu: 1}, maxLimitRequestRatio: {cpu: 3} | 334m
            """)
    void anIdleHelperAsksForTheLeastCpuThatIsAdmitted(String range, String expected) {
        limitRange(range);
        AttemptSpec step = Specs.of("{image: i, script: x}");
        AttemptSpec making = AttemptSpec.builder(step.ref(), step.task())
                .artifacts(List.of("model"))
                .build();

        Container helper = pods(making).step().getSpec().getContainers().get(1);

        assertThat(helper.getResources().getRequests()).containsEntry("cpu", new Quantity(expected));
    }

    @Test
    void aWorkerThatMayNotLookChangesNothing() {
        cluster.fail("GET", "/limitranges|/namespaces/" + MockCluster.NAMESPACE, 403, "forbidden");
        Pod executor = spark(SCRATCH).executor();
        assertThat(disk(executor)).isEmpty();
        assertThat(executor.getSpec().getSecurityContext().getRunAsUser()).isEqualTo(185);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                                                                                          | 256Mi 1027Mi
            resources: {ephemeralStorage: 5Mi}                                                          | 5Mi 5Mi
            pod: {spec: {containers: [{name: main, resources: {limits: {ephemeral-storage: 9Mi}}}]}}    | 9Mi
            pod: {spec: {containers: [{name: main, resources: {requests: {ephemeral-storage: 9Mi}}}]}}  | 9Mi 1027Mi
            """)
    void largeFilesAndSizedVolumesCountUnlessTheStepSetsALimit(String field, String expected) throws IOException {
        limitRange(USUAL);
        Path file = Files.write(folder.resolve("large"), new byte[1 << 20]);
        String hash = ShippedFiles.hash(file);
        new ShippedFiles(new Store(folder)).put(file, hash);
        AttemptSpec spec =
                Specs.of("{image: i, script: x, volumes: [{emptyDir: 2Mi, mountPath: /e}], " + field + "}").toBuilder()
                        .files(Map.of("large", new AttemptSpec.ShippedFile("large", hash, true)))
                        .build();
        assertThat(disk(pods(spec).step())).isEqualTo(expected);
    }

    @Test
    void aMissingLargeFileIsLeftToItsUpload() {
        limitRange(USUAL);
        AttemptSpec spec = SCRATCH.toBuilder()
                .files(Map.of("large", new AttemptSpec.ShippedFile("large", "a".repeat(64), true)))
                .build();
        assertThat(disk(spark(spec).executor())).isEqualTo("256Mi 51Gi");
    }

    @ParameterizedTest
    @CsvSource({"STOKER_ASSIGNED_IDS", "STOKER_EPHEMERAL_STORAGE"})
    void aWrongSettingIsNamed(String variable) {
        assertThatThrownBy(() -> PodSettings.fromEnvironment(Map.of(variable, "much")))
                .isInstanceOfSatisfying(
                        BadValue.class, e -> assertThat(e.explained()).contains(variable, "much"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        type: Container, default: {%1$s: 2Gi} | 256Mi 52Gi
        type: Pod, max: {%1$s: 10Gi}          | ''
        """)
    void aSecondRuleNeverLowersALimitOrGetsAPodRefused(String second, String expected) {
        limitRange(USUAL + "}, {" + second);
        assertThat(disk(spark(SCRATCH).executor())).isEqualTo(expected);
    }

    @Test
    void aSidecarKeepsItsShareOfTheMaximum() {
        limitRange(USUAL + ", max: {%1$s: 10Gi}");
        AttemptSpec spec = Specs.of(
                "{spark: {main: /a.jar, executors: {scratch: 50Gi}}, pod: {spec: {containers: [{name: main}, {name: side, image: i, resources: {limits: {ephemeral-storage: 2Gi}}}]}}}");
        assertThat(disk(spark(spec).executor())).isEqualTo("256Mi 8Gi");
    }
}
