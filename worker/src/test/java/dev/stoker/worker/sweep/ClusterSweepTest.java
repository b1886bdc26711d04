package dev.stoker.worker.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Runner;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.KubernetesRunner;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.mockwebserver.MockWebServer;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The sweeper with the real Kubernetes runner, on fabric8's mock API server. */
class ClusterSweepTest {
    private static final String NAMESPACE = "jobs";
    private static final Labels OURS = new Labels("ours");
    private static final RunRef CLOSED = new RunRef("closed", "aaaa1111", "p", RunOptions.KUBERNETES, NAMESPACE);
    private static final RunRef OPEN = new RunRef("open", "bbbb2222", "p", RunOptions.KUBERNETES, NAMESPACE);
    private static final Instant KEPT_UNTIL = Instant.parse("2026-03-01T00:00:00Z");

    @Test
    void itRemovesOnlyThisInstallationsObjectsOfClosedRunsAndKeptOnesInTime(@TempDir Path folder) throws Exception {
        try (MockWebServer server = new MockWebServer()) {
            server.setDispatcher(new KubernetesCrudDispatcher());
            server.start(InetAddress.getLoopbackAddress(), 0);
            Config config = Config.empty();
            config.setMasterUrl("http://127.0.0.1:" + server.getPort());
            config.setNamespace(NAMESPACE);
            KubeApi api = KubeApi.withoutBackoff(config);
            Pod ofOpenRun = pod(OURS, OPEN, "a");
            Pod ofAnotherInstallation = pod(new Labels("theirs"), CLOSED, "b");
            ObjectMeta kept = OURS.meta(CLOSED, "workspace");
            kept.getAnnotations().put(Labels.KEEP_UNTIL, KEPT_UNTIL.toString());
            List<HasMetadata> objects = List.of(
                    ofOpenRun,
                    ofAnotherInstallation,
                    pod(OURS, CLOSED, "c"),
                    new ConfigMapBuilder()
                            .withMetadata(OURS.meta(CLOSED, "files"))
                            .build(),
                    new ConfigMapBuilder()
                            .withNewMetadata()
                            .withName("unlabelled")
                            .endMetadata()
                            .build(),
                    new PersistentVolumeClaimBuilder().withMetadata(kept).build());
            objects.forEach(object -> api.client().resource(object).create());

            try (Runner runner =
                    new KubernetesRunner(api, NAMESPACE, new Store(folder), Policy.OPEN, OURS::installation)) {
                sweep(runner, KEPT_UNTIL.minusSeconds(1));
                assertThat(names(api))
                        .containsExactlyInAnyOrder(
                                name(ofOpenRun), name(ofAnotherInstallation), "unlabelled", "workspace");

                sweep(runner, KEPT_UNTIL.plusSeconds(1));
                assertThat(names(api))
                        .containsExactlyInAnyOrder(name(ofOpenRun), name(ofAnotherInstallation), "unlabelled");
            }
        }
    }

    private static void sweep(Runner runner, Instant now) throws Exception {
        LeftoverFinder finder = new LeftoverFinder(CLOSED::equals, Clock.fixed(now, ZoneOffset.UTC));
        try (Sweeper sweeper = new Sweeper(List.of(runner), finder, leftover -> {}, new ManualScheduler())) {
            sweeper.sweep().get(2, TimeUnit.MINUTES);
        }
    }

    private static Pod pod(Labels labels, RunRef run, String step) {
        return new PodBuilder()
                .withMetadata(labels.meta(new AttemptRef(run, step, 1), Role.STEP))
                .withNewSpec()
                .addNewContainer()
                .withName("main")
                .endContainer()
                .endSpec()
                .withNewStatus()
                .withPhase("Pending")
                .endStatus()
                .build();
    }

    private static List<String> names(KubeApi api) {
        return Stream.of(
                        api.client().pods().list().getItems(),
                        api.client().configMaps().list().getItems(),
                        api.client().persistentVolumeClaims().list().getItems())
                .flatMap(List::stream)
                .map(ClusterSweepTest::name)
                .toList();
    }

    private static String name(HasMetadata object) {
        return object.getMetadata().getName();
    }
}
