package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A driver's code can make pods, and change any pod's labels and annotations. */
class ForgedLabelsTest {
    private static final AttemptRef OURS = new AttemptRef(new RunRef("r", "aaaa", "p", "kubernetes", "jobs"), "a", 1);
    private static final AttemptRef THEIRS = new AttemptRef(new RunRef("s", "bbbb", "q", "kubernetes", "jobs"), "a", 1);

    private final PodCache pods = new PodCache();
    private int version;

    private Pod pod(String name, AttemptRef claimed, Role role) {
        return new PodBuilder()
                .withNewMetadataLike(new Labels("installation").meta(claimed, role))
                .withName(name)
                .withUid(name)
                .withResourceVersion(String.valueOf(++version))
                .endMetadata()
                .build();
    }

    @Test
    void aDriverThatRelabelsItselfStaysItsOwnAttempts() {
        pods.offer(pod(OURS.name(), THEIRS, Role.STEP));
        pods.claim(OURS, Role.DRIVER);
        List<Pod> seen = new ArrayList<>(List.of(pods.get(OURS.name()).orElseThrow()));
        pods.listen(OURS.name(), (pod, gone) -> seen.add(pod));
        pods.offer(pod(OURS.name(), THEIRS, Role.EXECUTOR));
        pods.remove(pod(OURS.name(), THEIRS, Role.STEP));

        assertThat(seen).hasSize(3).allSatisfy(pod -> {
            assertThat(Labels.attemptOf(pod)).isEqualTo(OURS);
            assertThat(Labels.sourceOf(pod)).isEqualTo("driver");
        });
        assertThat(pods.executorsOf(THEIRS.name())).isEmpty();
    }

    @Test
    void anExecutorBelongsToItsDriversAttemptOrToNone() {
        pods.claim(OURS, Role.DRIVER);
        Pod ofAnotherRun = pod("one", THEIRS, Role.EXECUTOR);
        ofAnotherRun.getMetadata().getAnnotations().put("stoker.dev/driver", OURS.name());
        Pod ofAnotherId = pod("two", OURS, Role.EXECUTOR);
        ofAnotherId.getMetadata().getAnnotations().put(Labels.RUN, THEIRS.run().id());
        Pod ofNoNumber = pod("three", OURS, Role.EXECUTOR);
        ofNoNumber.getMetadata().getLabels().put(Labels.ATTEMPT, "99999999999x");
        List.of(ofAnotherRun, ofAnotherId, ofNoNumber).forEach(pods::offer);

        assertThat(pods.executorsOf(OURS.name())).containsExactly(ofAnotherId);
        assertThat(Labels.attemptOf(ofAnotherId)).isEqualTo(OURS);
        assertThat(List.of(ofAnotherRun, ofNoNumber)).noneMatch(pods::isClaimed).noneMatch(Labels::isConsistent);
    }

    @Test
    void aContainerStepHasNoExecutorsAndNoSecondPod() {
        pods.offer(pod("before", THEIRS, Role.EXECUTOR));
        pods.claim(THEIRS, Role.STEP);
        pods.offer(pod("after", THEIRS, Role.EXECUTOR));
        pods.offer(pod("double", THEIRS, Role.STEP));

        assertThat(pods.executorsOf(THEIRS.name())).isEmpty();
        assertThat(pods.all()).hasSize(3).noneMatch(pods::isClaimed).noneMatch(Labels::isConsistent);
    }

    @Test
    void theStoreVouchesForARunOnlyAsItRan(@TempDir Path folder) {
        NamespaceShares shares = new NamespaceShares(new Store(folder));
        shares.add(OURS.run());
        KnownRuns runs = new KnownRuns(shares);

        assertThat(runs.contains(OURS.run())).isTrue();
        assertThat(List.of(
                        THEIRS.run(),
                        new RunRef("r", "aaaa", "p", "kubernetes", "elsewhere"),
                        new RunRef("r", "aaaa", "q", "kubernetes", "jobs"),
                        new RunRef("s", "aaaa", "p", "kubernetes", "jobs"),
                        new RunRef("r", "../jobs/aaaa", "p", "kubernetes", "jobs")))
                .noneMatch(runs::contains);
    }

    @Test
    void anOlderWorkersEmptyMarkVouchesForARunThatHasItsFolder(@TempDir Path folder) throws IOException {
        Store store = new Store(folder);
        store.write(store.shares().resolve("jobs/aaaa"), new byte[0]);
        store.write(store.log(OURS, "step"), new byte[0]);

        assertThat(new NamespaceShares(store).has(OURS.run())).isTrue();
        assertThat(new NamespaceShares(store).has(new RunRef("s", "aaaa", "p", "kubernetes", "jobs")))
                .isFalse();
    }
}
