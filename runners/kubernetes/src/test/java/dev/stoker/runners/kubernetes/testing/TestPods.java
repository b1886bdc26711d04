package dev.stoker.runners.kubernetes.testing;

import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;

/** Minimal pods with the labels and annotations of one run's attempts. */
public final class TestPods {
    public static final Labels LABELS = new Labels("own");
    public static final RunRef RUN =
            new RunRef("nightly-1", "abcd1234", "nightly", RunOptions.KUBERNETES, MockCluster.NAMESPACE);

    private TestPods() {}

    public static AttemptRef attempt(String step) {
        return new AttemptRef(RUN, step, 1);
    }

    public static Pod step(AttemptRef attempt) {
        return pod(attempt, Role.STEP);
    }

    public static Pod driver(AttemptRef attempt) {
        return pod(attempt, Role.DRIVER);
    }

    public static Pod executor(AttemptRef attempt, int number) {
        Pod pod = pod(attempt, Role.EXECUTOR);
        pod.getMetadata().setName(attempt.name() + "-exec-" + number);
        pod.getMetadata().getLabels().put("spark-exec-id", String.valueOf(number));
        return pod;
    }

    public static String name(Pod pod) {
        return pod.getMetadata().getName();
    }

    private static Pod pod(AttemptRef attempt, Role role) {
        return new PodBuilder()
                .withMetadata(LABELS.meta(attempt, role))
                .withNewSpec()
                .addNewContainer()
                .withName("main")
                .endContainer()
                .endSpec()
                .build();
    }
}
