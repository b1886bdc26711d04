package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.NamespaceFit;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Checks an attempt against the policy, and creates its pod.
 *
 * @param restricted whether the namespace is known to enforce Pod Security's restricted level; its attempts share this
 */
record PodSubmitter(
        SizedSpec spec,
        Policy policy,
        ObjectCreator creator,
        DriverSubmitter drivers,
        PodFitter fitter,
        AtomicBoolean restricted) {
    /** Empty for a driver that must wait its turn. */
    Optional<Pod> submit() {
        AttemptSpec attempt = spec.get();
        policy.checkNamespace(requireNonNull(attempt.ref().run().namespace()));
        Workspace workspace = attempt.workspace();
        if (workspace != null && workspace.size() != null) {
            policy.checkStorage("the workspace", workspace.size().bytes());
        }
        return attempt.role() == Role.STEP ? Optional.of(submitStep(attempt)) : drivers.submit(attempt);
    }

    /** A step runs as its image's own user, unless the namespace turns out to forbid that. */
    private Pod submitStep(AttemptSpec attempt) {
        NamespaceFit fit = fitter.fit(attempt);
        Pod unrestricted = new PodFactory(creator.labels(), attempt, false, fit).step();
        policy.check(unrestricted);
        fitter.checkInputsFit(attempt, unrestricted);
        creator.createRunObjects(attempt);
        if (!restricted.get()) {
            try {
                return creator.createPod(unrestricted);
            } catch (KubernetesClientException e) {
                if (ApiError.of(e) != ApiError.POD_SECURITY) {
                    throw e;
                }
            }
        }
        Pod pod = creator.createPod(new PodFactory(creator.labels(), attempt, true, fit).step());
        restricted.set(true);
        return pod;
    }
}
