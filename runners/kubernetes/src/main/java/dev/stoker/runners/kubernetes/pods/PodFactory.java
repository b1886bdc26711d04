package dev.stoker.runners.kubernetes.pods;

import dev.stoker.definitions.model.PodPatch;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSecurityContextBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.SecurityContextBuilder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Builds a step's, a driver's or an executor's pod, one concern after another.
 *
 * @param restricted whether the namespace enforces Pod Security's restricted level, in which case a container step
 *     does not run as its image's own user
 */
public record PodFactory(Labels labels, AttemptSpec spec, boolean restricted, NamespaceFit fit) {
    private static final String DO_NOT_DISRUPT = "karpenter.sh/do-not-disrupt";

    public PodFactory(Labels labels, AttemptSpec spec, boolean restricted) {
        this(labels, spec, restricted, NamespaceFit.PLAIN);
    }

    public Pod step() {
        Pod pod = base(Role.STEP);
        if (spec.session() != null) {
            SparkObjects.joinSession(pod, spec, spec.session().ref());
        }
        // As process 1, a shell ignores SIGTERM, and every stop would take the whole grace period.
        pod.getSpec().setShareProcessNamespace(true);
        return finish(pod, Role.STEP);
    }

    Pod base(Role role) {
        Task task = spec.task();
        Pod pod = new PodBuilder()
                .withNewMetadata()
                .addToLabels(task.labels())
                .addToAnnotations(task.annotations())
                .endMetadata()
                .withNewSpec()
                .withEnableServiceLinks(false)
                .withServiceAccountName(task.serviceAccount())
                .withImagePullSecrets(task.imagePullSecrets().stream()
                        .map(LocalObjectReference::new)
                        .toList())
                .withContainers(Containers.of(spec, role))
                .endSpec()
                .build();
        if (task.istio() != null) {
            pod.getMetadata()
                    .getLabels()
                    .put("sidecar.istio.io/inject", task.istio().toString());
        }
        // Spark replaces an executor, and a stream would hold its node for ever.
        if (role != Role.EXECUTOR && !task.streaming()) {
            pod.getMetadata().getAnnotations().putIfAbsent(DO_NOT_DISRUPT, "true");
        }
        List<AttemptSpec.ShippedFile> large = LargeFiles.of(spec, role);
        Mounts.add(pod, spec, role, large.isEmpty() ? Mounts.FILES : LargeFiles.SMALL);
        new NodePlacement(labels, spec, role).applyTo(pod.getSpec());
        if (spec.workspace() != null && !Mounts.hasWorkspace(spec, role)) {
            pod.getMetadata().getLabels().put(Labels.NO_WORKSPACE, "true");
        }
        setSecurityContexts(pod.getSpec());
        if (!large.isEmpty()) {
            LargeFiles.add(pod, large);
        }
        return pod;
    }

    /** Applies the step's patch, and then sets what Stoker depends on, so that the patch cannot change that. */
    Pod finish(Pod built, Role role) {
        PodPatch patch = spec.task().pod();
        boolean helped = role != Role.EXECUTOR && spec.usesArtifacts();
        if (helped) {
            Helpers.add(built, spec, fit.helperImage());
        }
        Pod pod = patch == null ? built : Patches.apply(built, patch);
        if (helped) {
            HelperFit.applyTo(pod, spec, fit);
        }
        ObjectMeta own = labels.meta(spec.ref(), role);
        pod.setMetadata(pod.getMetadata()
                .edit()
                .withName(own.getName())
                .withNamespace(own.getNamespace())
                .addToLabels(own.getLabels())
                .addToAnnotations(own.getAnnotations())
                .build());
        pod.getSpec().setRestartPolicy("Never");
        fit.disk().applyTo(pod, spec, role);
        return pod;
    }

    private void setSecurityContexts(PodSpec pod) {
        Long user = runAsUser();
        PodSecurityContextBuilder ofPod = new PodSecurityContextBuilder()
                .withRunAsUser(fit.ids().inPlaceOf(user))
                .withNewSeccompProfile(null, "RuntimeDefault");
        SecurityContextBuilder ofContainer = new SecurityContextBuilder().withAllowPrivilegeEscalation(false);
        boolean nonRoot = user != null && user != 0;
        if (nonRoot) {
            ofPod.withRunAsNonRoot(true);
            ofContainer.withNewCapabilities().withDrop("ALL").endCapabilities();
        }
        // A shared group lets steps that run as different users write to the same volumes.
        if (nonRoot || spec.workspace() != null) {
            ofPod.withFsGroup(fit.ids().group()).withFsGroupChangePolicy("OnRootMismatch");
        }
        pod.setSecurityContext(ofPod.build());
        pod.getContainers().get(0).setSecurityContext(ofContainer.build());
    }

    /** Null leaves it to the image. */
    private @Nullable Long runAsUser() {
        Integer asked = spec.task().runAsUser();
        if (asked != null) {
            return Long.valueOf(asked);
        }
        return restricted || spec.task().kind().usesSpark() ? Long.valueOf(Spark.USER) : null;
    }
}
