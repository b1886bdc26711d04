package dev.stoker.worker.inspect;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.LocalPortForward;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The Spark UI of a step that is running on a cluster. */
public final class SparkUi {
    public static final int PORT = SparkObjects.UI_PORT;
    private static final long POLL_SECONDS = 3;

    private final String step;
    private final String namespace;
    private final String podName;

    private SparkUi(String step, String namespace, String podName) {
        this.step = step;
        this.namespace = namespace;
        this.podName = podName;
    }

    /** Throws {@link BadValue} unless the run has such a step, and it is running on a cluster. */
    public static SparkUi of(RunStatus run, String step) {
        StepStatus status = run.step(step).orElseThrow(() -> {
            List<String> names = run.parts().stream().map(StepStatus::name).toList();
            return new BadValue("the run has no step " + Texts.quote(step), Texts.suggest(step, names));
        });
        if (run.namespace() == null) {
            throw new BadValue(
                    "a local step has Spark's UI off", "set spark.ui.enabled in its conf, and open port 4040");
        }
        Optional<String> pod = status.attempts().stream()
                .filter(attempt -> !attempt.phase().ended())
                .findFirst()
                .map(AttemptStatus::pod);
        if (pod.isEmpty()) {
            throw new BadValue(
                    "step '" + step + "' is not running", "for one that has ended, use: stoker history " + run.id());
        }
        return new SparkUi(step, run.namespace(), pod.get());
    }

    /**
     * Forwards a port on 127.0.0.1 to the UI, until the driver ends or {@code stop} completes.
     *
     * @param onReady gets the UI's local address
     */
    public void forward(KubeContext cluster, int localPort, Consumer<String> onReady, CompletableFuture<Void> stop)
            throws IOException {
        try (KubeApi api = new KubeApi(cluster.config())) {
            Pod driver = runningPod(api);
            if (driver == null) {
                throw new Refused("the pod of step '" + step + "' is not running on this cluster");
            }
            if (!Labels.has(driver, Role.DRIVER)) {
                throw new BadValue(
                        "step '" + step + "' has no driver of its own", "for a step of a session, name session:NAME");
            }
            try (LocalPortForward forward = api.client()
                    .pods()
                    .resource(driver)
                    .portForward(PORT, InetAddress.getLoopbackAddress(), localPort)) {
                onReady.accept("http://127.0.0.1:" + forward.getLocalPort());
                do {
                    stop.copy()
                            .completeOnTimeout(null, POLL_SECONDS, TimeUnit.SECONDS)
                            .join();
                } while (!stop.isDone() && runningPod(api) != null);
            }
        }
    }

    private @Nullable Pod runningPod(KubeApi api) {
        Pod pod = api.call(
                client -> client.pods().inNamespace(namespace).withName(podName).get());
        return pod != null && Pods.isRunning(pod) ? pod : null;
    }
}
