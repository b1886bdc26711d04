package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** The runner's answers about a cluster, and its clean-up as a caller sees it. */
class KubernetesRunnerTest extends OnMockCluster {
    @Test
    void onlyAPodThatIsThereAndEndedHasEnded() {
        assertThat(runner.hasEnded(ref)).isFalse();
        cluster.create(TestPods.step(ref));
        assertThat(runner.hasEnded(ref)).isFalse();
        cluster.exit(name, 1);
        assertThat(runner.hasEnded(ref)).isTrue();
    }

    @Test
    void aSecretIsDecodedAndAMissingKeyIsNamed() {
        cluster.create(new SecretBuilder()
                .withNewMetadata()
                .withName("hook")
                .endMetadata()
                .addToData("url", "aGk=")
                .build());

        assertThat(runner.secret(ref.run(), "hook", "url")).isEqualTo("hi");
        assertThatThrownBy(() -> runner.secret(ref.run(), "hook", "token"))
                .isInstanceOf(Refused.class)
                .hasMessage("the namespace 'jobs' has no Secret 'hook' with the key 'token'");
    }

    @Test
    void aWorkspaceLastsUntilItsRunIsClosed() {
        AttemptSpec plain = step("");
        Workspace workspace = new Workspace(Size.ofMebibytes(10), null, "ReadWriteOnce", Duration.ZERO);
        run(new AttemptSpec(
                ref, plain.task(), Map.of(), Map.of(), "", workspace, List.of(), null, false, false, null, null, null));
        awaitSubmitted();
        assertThat(runner.hasWorkspace(ref.run())).isTrue();
        assertThat(runner.leftovers()).hasSize(2);

        CompletableFuture<Void> closed = runner.close(ref.run(), null);

        retryUntil(closed::isDone);
        assertThat(closed).isCompleted();
        assertThat(runner.hasWorkspace(ref.run())).isFalse();
        assertThat(cluster.pod(name)).isNull();
    }

    @Test
    void aRemovalThatIsForbiddenIsRefusedAndNotToBeRetried() {
        cluster.create(TestPods.step(ref));
        cluster.fail("DELETE", "/pods/" + name, 403, "cannot delete pods");

        assertThatThrownBy(() -> runner.remove(Removal.of(ref)).get(1, TimeUnit.MINUTES))
                .cause()
                .isInstanceOf(Refused.class)
                .hasMessage("cannot delete pods");
    }
}
