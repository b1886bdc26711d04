package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.transfer.Packed;
import dev.stoker.activities.transfer.Packer;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Inputs;
import dev.stoker.workflows.state.Removal;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.ContainerStatusBuilder;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import io.fabric8.mockwebserver.http.MockResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whole attempts, with the real helper on a folder of the test's at the other end of each exec. */
class PodArtifactsTest extends OnMockCluster {
    private static final String TEXT = "0123456789".repeat(200_000);

    @TempDir
    Path volumes;

    private static AttemptSpec with(AttemptSpec spec, Inputs inputs, String... artifacts) {
        return AttemptSpec.builder(spec.ref(), spec.task())
                .inputs(inputs)
                .artifacts(List.of(artifacts))
                .build();
    }

    private Path stored(Artifact artifact) {
        return store.file(artifact.key()).orElseThrow();
    }

    private Artifact awaitInput() throws IOException {
        ArtifactStore artifacts = new ArtifactStore(store);
        String key = artifacts.key(ref, "earlier");
        Packed packed =
                artifacts.write(key, out -> Packer.pack(Files.writeString(volumes.resolve("source"), TEXT), out));
        Artifact input = new Artifact(key, packed.sha256(), packed.size(), false);
        run(with(step(""), new Inputs(Map.of("rows/0", input), List.of("none", "rows"))));
        awaitSubmitted();
        return input;
    }

    private static ContainerStatus running(String container) {
        return new ContainerStatusBuilder()
                .withName(container)
                .withNewState()
                .withNewRunning()
                .endRunning()
                .endState()
                .build();
    }

    private void startInit() {
        cluster.setStatus(
                name,
                new PodStatusBuilder()
                        .withInitContainerStatuses(running(Helpers.BEFORE))
                        .build());
    }

    private void exitWithModel(int code, String... declared) throws IOException {
        Files.writeString(
                Files.createDirectories(volumes.resolve("artifacts/model")).resolve("weights"), TEXT);
        Files.createDirectories(volumes.resolve("helper"));
        Files.writeString(
                Files.createDirectories(volumes.resolve("output")).resolve("values"), "long=" + "x".repeat(100_000));
        runUntilStarted(with(step(""), Inputs.NONE, declared));
        PodStatus status = PodStatuses.exited(code, cluster.clock.instant(), cluster.clock.instant());
        status.setPhase("Running");
        status.getContainerStatuses().add(running(Helpers.BESIDE));
        cluster.setStatus(name, status);
    }

    private void exitWhileUnreachable() throws IOException {
        cluster.fail("GET", "/exec", 500, "error dialing backend");
        exitWithModel(0, "model");
        awaitProgress("running: saving its artifacts; the last try failed: its pod cannot be reached");
    }

    @Test
    void theStepIsReleasedOnlyOnceItsInputsAreThere() throws IOException {
        Files.createDirectories(volumes.resolve("helper"));
        acceptExec();
        cluster.fail("GET", "/exec", 1, 500, "error dialing backend");
        awaitInput();
        startInit();
        awaitProgress("pending: fetching its inputs (" + Size.shown(2_001_920) + "); the last try failed");
        retryUntil(() -> Files.exists(volumes.resolve("helper/await-inputs")));
        assertThat(volumes.resolve("inputs/rows/0")).hasContent(TEXT);
        assertThat(volumes.resolve("inputs/none")).isEmptyDirectory();
        assertThat(observer.outcomes).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"-1, is gone from", "700, it is cut short", "2001920, its SHA-256 is"})
    void aLostInputFailsTheAttemptAndNeverReleasesTheStep(int length, String message) throws IOException {
        Files.createDirectories(volumes.resolve("helper"));
        acceptExec();
        Path blob = stored(awaitInput());
        byte[] bytes = Files.readAllBytes(blob);
        bytes[600] ^= 1;
        Files.delete(blob);
        if (length >= 0) {
            Files.write(blob, Arrays.copyOf(bytes, length));
        }
        startInit();
        assertThat(outcome().cause()).isEqualTo(Cause.InputLost);
        assertThat(outcome().message()).contains("'rows/0'", message);
        assertThat(volumes.resolve("helper")).isEmptyDirectory();
    }

    @Test
    void aSuccessHasItsArtifactsInTheStoreAndItsWholeFileOfOutputs() throws IOException {
        acceptExec();
        exitWithModel(0, "model");
        Artifact model = outcome().artifacts().get("model");
        assertThat(outcome().outputs().get("long")).hasSize(100_000);
        assertThat(model.folder()).isTrue();
        assertThat(stored(model)).hasSize(model.size()).hasDigest("SHA-256", model.sha256());
    }

    @Test
    void aMissingArtifactFailsBeforeAnyIsStored() throws IOException {
        acceptExec();
        exitWithModel(0, "model", "report");
        assertThat(outcome().cause()).isEqualTo(Cause.BadArtifact);
        assertThat(outcome().message()).contains("$STOKER_ARTIFACTS/report");
        assertThat(store.file(new ArtifactStore(store).key(ref, "model")).orElseThrow())
                .doesNotExist();
    }

    @Test
    void aPodThatIsDeletedAfterItsStepEndedIsALostAttempt() throws IOException {
        exitWhileUnreachable();
        cluster.scheduler.advance(Duration.ofSeconds(5));
        markDeleted(name);
        assertThat(outcome().cause()).isEqualTo(Cause.PodDeleted);
        assertThat(outcome().message())
                .startsWith("it exited 0, but before its artifacts were saved its pod was deleted");
    }

    @Test
    void soIsOneThatVanishes() throws IOException {
        exitWhileUnreachable();
        cluster.remove(name);
        assertThat(outcome().cause()).isEqualTo(Cause.PodDeleted);
    }

    @Test
    void aNodeThatNeverAnswersIsGivenUp() throws IOException {
        exitWhileUnreachable();
        cluster.advanceUntil(Duration.ofSeconds(15), () -> !observer.outcomes.isEmpty());
        assertThat(outcome().cause()).isEqualTo(Cause.TransferFailed);
        assertThat(outcome().message()).endsWith("(for 10m)");
    }

    @Test
    void aCancelDoesNotWaitForTheArtifacts() throws IOException {
        exitWhileUnreachable();
        watch.cancel();
        assertThat(outcome().phase()).isNotEqualTo(Phase.Succeeded);
        assertThat(outcome().artifacts()).isEmpty();
    }

    @Test
    void aWorkerThatAdoptsThePodSavesThem() throws IOException {
        exitWhileUnreachable();
        watch.release();
        acceptExec();
        observer.submittedBefore = true;
        runner = newRunner(Policy.OPEN);
        run(with(step(""), Inputs.NONE, "model"));
        assertThat(outcome().artifacts()).containsOnlyKeys("model");
        assertThat(podCreations()).hasSize(1);
    }

    @Test
    void aWorkerWithoutTheRightToExecSaysSo() throws IOException {
        cluster.fail("GET", "/exec", 403, "forbidden");
        exitWithModel(0, "model");
        assertThat(outcome().cause()).isEqualTo(Cause.Misconfigured);
        assertThat(outcome().message()).contains("pods/exec");
    }

    @Test
    void aFailedPodThatIsKeptSavesNothingAndLosesItsHelper() throws IOException {
        acceptExec();
        exitWithModel(3, "model");
        assertThat(outcomeOfFailure().exitCode()).isEqualTo(3);
        ObjectNode removal = Json.mapper().valueToTree(Removal.of(ref));
        removal.put("keepUntil", "2100-01-01T00:00:00Z");
        var unused = runner.remove(Json.mapper().convertValue(removal, Removal.class));
        retryUntil(() -> Files.exists(volumes.resolve("helper/await-end")));
        assertThat(store.file(new ArtifactStore(store).key(ref, "model")).orElseThrow())
                .doesNotExist();
        assertThat(cluster.pod(name)).isNotNull();
    }

    @Test
    void anImageWithNoJavaNamesTheSetting() throws IOException {
        awaitInput();
        PodStatus status =
                PodStatuses.terminated(128, "StartError", "\"java\": not found", Instant.EPOCH, Instant.EPOCH);
        ContainerStatus init = status.getContainerStatuses().remove(0);
        init.setName(Helpers.BEFORE);
        status.setInitContainerStatuses(List.of(init));
        cluster.setStatus(name, status);
        assertThat(outcomeOfFailure().cause()).isEqualTo(Cause.Misconfigured);
        assertThat(outcome().message()).contains("\"java\": not found", "STOKER_HELPER_IMAGE");
    }

    @Test
    void aHelpersImageThatCannotBePulledNamesTheSetting() throws IOException {
        awaitInput();
        PodStatus status = PodStatuses.waiting("ErrImageNeverPull", "it is not present");
        ContainerStatus init = status.getContainerStatuses().remove(0);
        init.setName(Helpers.BEFORE);
        init.setImage(Helpers.DEFAULT_IMAGE);
        status.setInitContainerStatuses(List.of(init));
        cluster.setStatus(name, status);
        assertThat(outcome().cause()).isEqualTo(Cause.ImagePull);
        assertThat(outcome().message()).contains(Helpers.DEFAULT_IMAGE, "STOKER_HELPER_IMAGE", "it is not present");
    }

    private void readUnder1Gi(long bytes, boolean folder, String limitRanges, String fields) {
        cluster.intercept(
                "GET",
                "/limitranges",
                100,
                request -> new MockResponse().setResponseCode(200).setBody("{\"items\": [" + limitRanges + "]}"));
        Artifact input = new Artifact(new ArtifactStore(store).key(ref, "earlier"), "0".repeat(64), bytes, folder);
        run(with(step("resources: {ephemeralStorage: 1Gi}, " + fields), new Inputs(Map.of("in", input), List.of())));
    }

    @Test
    void anInputThatCannotFitIsRefusedBeforeAPodIsMade() {
        readUnder1Gi(3L << 30, false, "", "");
        assertThat(outcome().cause()).isEqualTo(Cause.Misconfigured);
        assertThat(outcome().message()).contains("at least 3Gi", "resources.ephemeralStorage of 1Gi");
        assertThat(podCreations()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        1073743360 | false | '' | ''
        3000000000 | true  | '' | ''
        3000000000 | false | {"spec": {"limits": [{"type": "Container", "default": {"ephemeral-storage": "4Gi"}}]}} | ''
        3000000000 | false | '' | pod: {spec: {containers: [{name: main, resources: {limits: {ephemeral-storage: 4Gi}}}]}}
        3000000000 | false | '' | pod: {spec: {volumes: [{name: stoker-shared-inputs, emptyDir: {medium: Memory}}]}}
        """)
    void anInputThatMayFitGetsItsPod(long bytes, boolean folder, String limitRanges, String fields) {
        readUnder1Gi(bytes, folder, limitRanges, fields);
        awaitSubmitted();
        assertThat(podCreations()).hasSize(1);
    }

    private void acceptExec() {
        ExecutedHelper.serve(cluster, volumes);
    }
}
