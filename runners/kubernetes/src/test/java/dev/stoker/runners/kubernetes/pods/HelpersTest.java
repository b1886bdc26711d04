package dev.stoker.runners.kubernetes.pods;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.artifacts.HelperSettings;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.SecurityContext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HelpersTest {
    private static AttemptSpec making(String fields) {
        AttemptSpec spec = Specs.of(fields);
        return AttemptSpec.builder(spec.ref(), spec.task())
                .artifacts(List.of("model"))
                .build();
    }

    private static Pod step(String moreFields) {
        return new PodFactory(TestPods.LABELS, making("{image: busybox, command: [work], " + moreFields + "}"), false)
                .step();
    }

    private static Container beside(Pod pod) {
        return pod.getSpec().getContainers().stream()
                .filter(each -> each.getName().equals(Helpers.BESIDE))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void anIdleHelperReservesNoMoreCpuThanItsStep() {
        Container helper = beside(step("resources: {cpu: 50m, cpuLimit: 1}"));

        assertThat(helper.getResources().getRequests()).containsEntry("cpu", new Quantity("50m"));
        assertThat(helper.getResources().getLimits()).containsEntry("cpu", new Quantity("500m"));
    }

    @Test
    void aGuaranteedPodStaysSoAndItsHelpersGetNoGpu() {
        Pod pod = step("resources: {cpu: 2, cpuLimit: 2, memory: 64Mi, gpu: 1}");
        Map<String, String> cpus = Map.of(Helpers.BEFORE, "2", Helpers.BESIDE, "500m");
        assertThat(List.of(pod.getSpec().getInitContainers().get(0), beside(pod)))
                .allSatisfy(helper -> assertThat(helper.getResources().getLimits())
                        .isEqualTo(helper.getResources().getRequests())
                        .isEqualTo(Map.of(
                                "cpu", new Quantity(cpus.get(helper.getName())), "memory", new Quantity("192Mi"))));
    }

    @Test
    void helpersFollowThePatchedUserButTakeNoPrivilege() {
        SecurityContext context = beside(step("pod: {spec: {containers: [{name: main, securityContext: "
                        + "{runAsUser: 7, privileged: true, capabilities: {add: [NET_ADMIN], drop: [ALL]}}}]}}"))
                .getSecurityContext();
        assertThat(context.getRunAsUser()).isEqualTo(7);
        assertThat(context.getPrivileged()).isNull();
        assertThat(context.getCapabilities().getAdd()).isEmpty();
        assertThat(context.getCapabilities().getDrop()).containsExactly("ALL");
        assertThat(beside(step("pod: {spec: {securityContext: {runAsNonRoot: true}}}"))
                        .getSecurityContext()
                        .getRunAsUser())
                .isEqualTo(185);
    }

    @Test
    void aPatchCanResizeAHelperAndCannotRemoveIt() {
        assertThat(beside(
                                step(
                                        "pod: {spec: {containers: [{name: stoker-artifacts, resources: {requests: {cpu: 1}}}]}}"))
                        .getResources()
                        .getRequests())
                .isEqualTo(Map.of("cpu", new Quantity("1"), "memory", new Quantity("192Mi")));
        assertThatThrownBy(() -> step("pod: {spec: {containers: [{name: stoker-artifacts, $patch: delete}]}}"))
                .hasMessageContaining("removes the container 'stoker-artifacts'");
    }

    @Test
    void aDriversHelpersUseItsImageUnlessOneIsChosenAndExecutorsHaveNone() {
        AttemptSpec spec = making("{image: my-spark, spark: {main: /job.py}}");
        SparkObjects spark = new SparkObjects(new PodFactory(TestPods.LABELS, spec, true), "driver");
        assertThat(beside(spark.driver()).getImage()).isEqualTo("my-spark");
        assertThat(Json.write(spark.executor()))
                .doesNotContain("stoker-artifacts", "stoker-inputs", "STOKER_ARTIFACTS");
        NamespaceFit fit = new NamespaceFit(PodIds.SPARK, DiskRoom.NONE, Optional.of("my-java"), IdleCpu.USUAL);
        assertThat(beside(new SparkObjects(new PodFactory(TestPods.LABELS, spec, true, fit), "driver").driver())
                        .getImage())
                .isEqualTo("my-java");
    }

    @Test
    void aPolicyThatRefusesTheDefaultImageNamesTheSetting(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("policy.yaml"), "registries: [docker.io/library/busybox]");
        Policy policy = Policy.fromEnvironment(Map.of("STOKER_POLICY", file.toString()), Policy.OPEN);
        assertThatThrownBy(() -> policy.check(step("")))
                .hasMessageContainingAll("eclipse-temurin", "STOKER_HELPER_IMAGE");
    }

    @ParameterizedTest
    @ValueSource(strings = {"minio:9000", "ftp://minio", "http://", "http://a b", "http://key:secret@minio"})
    void anEndpointThatIsNoAddressIsRefused(String endpoint) {
        assertThatThrownBy(() -> HelperSettings.fromEnvironment(Map.of(HelperSettings.ENDPOINT, endpoint)))
                .isInstanceOf(BadValue.class)
                .hasMessageContaining("STOKER_POD_S3_ENDPOINT");
    }
}
