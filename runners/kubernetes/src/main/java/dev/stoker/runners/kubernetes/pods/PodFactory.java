package dev.stoker.runners.kubernetes.pods;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.model.PodPatch;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.SparkPod;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.AffinityBuilder;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodAffinityTerm;
import io.fabric8.kubernetes.api.model.PodAffinityTermBuilder;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSecurityContextBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.SecurityContextBuilder;
import io.fabric8.kubernetes.api.model.TolerationBuilder;
import io.fabric8.kubernetes.api.model.WeightedPodAffinityTerm;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Builds a step's, a driver's or an executor's pod, one concern after another.
 *
 * @param restricted whether the namespace enforces Pod Security's restricted level, which a container step then meets
 *     at the price of its image's own user
 */
public record PodFactory(Labels labels, AttemptSpec spec, boolean restricted) {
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
        List<AttemptSpec.ShippedFile> large = LargeFiles.of(spec, role);
        Mounts.add(pod, spec, large.isEmpty() ? Mounts.FILES : LargeFiles.SMALL);
        place(pod.getSpec(), role);
        secure(pod.getSpec());
        if (!large.isEmpty()) {
            LargeFiles.add(pod, large);
        }
        return pod;
    }

    /** Applies the step's patch, then what Stoker's own working depends on. */
    Pod finish(Pod built, Role role) {
        PodPatch patch = spec.task().pod();
        Pod pod = patch == null ? built : Patches.apply(built, patch);
        ObjectMeta own = labels.meta(spec.ref(), role);
        pod.setMetadata(pod.getMetadata()
                .edit()
                .withName(own.getName())
                .withNamespace(own.getNamespace())
                .addToLabels(own.getLabels())
                .addToAnnotations(own.getAnnotations())
                .build());
        pod.getSpec().setRestartPolicy("Never");
        return pod;
    }

    private void place(PodSpec pod, Role role) {
        Task task = spec.task();
        Spark spark = task.spark();
        SparkPod own = spark == null ? null : spark.pod(role == Role.EXECUTOR);
        Map<String, String> nodes = new LinkedHashMap<>(task.nodeSelector());
        nodes.putAll(own == null ? Map.of() : own.nodeSelector());
        pod.setNodeSelector(nodes);
        pod.setPriorityClassName(task.priorityClass());
        pod.setSchedulerName(task.schedulerName());
        pod.setTolerations(Stream.concat(
                        task.tolerations().stream(), own == null ? Stream.empty() : own.tolerations().stream())
                .map(taint -> new TolerationBuilder()
                        .withKey(taint.key())
                        .withOperator(taint.operator())
                        .withValue(taint.value())
                        .withEffect(taint.effect())
                        .withTolerationSeconds(
                                taint.tolerationSeconds() == null ? null : (long) taint.tolerationSeconds())
                        .build())
                .toList());
        Workspace workspace = spec.workspace();
        if (workspace != null && workspace.accessMode().equals("ReadWriteOnce")) {
            pod.setAffinity(new AffinityBuilder()
                    .withNewPodAffinity()
                    .addNewRequiredDuringSchedulingIgnoredDuringExecution()
                    .withTopologyKey("kubernetes.io/hostname")
                    .withNewLabelSelector()
                    .addToMatchLabels(Labels.KEY, spec.ref().run().key())
                    .endLabelSelector()
                    .endRequiredDuringSchedulingIgnoredDuringExecution()
                    .endPodAffinity()
                    .build());
        } else if (role == Role.EXECUTOR && requireNonNull(spark).colocate()) {
            PodAffinityTerm driver = new PodAffinityTermBuilder()
                    .withTopologyKey("kubernetes.io/hostname")
                    .withNewLabelSelector()
                    .addToMatchLabels(labels.of(spec.ref(), Role.DRIVER))
                    .endLabelSelector()
                    .build();
            pod.setAffinity(new AffinityBuilder()
                    .withNewPodAffinity()
                    .addToPreferredDuringSchedulingIgnoredDuringExecution(new WeightedPodAffinityTerm(driver, 100))
                    .endPodAffinity()
                    .build());
        }
    }

    private void secure(PodSpec pod) {
        Integer asked = spec.task().runAsUser();
        Long user = asked != null
                ? Long.valueOf(asked)
                : restricted || spec.task().spark() != null ? Long.valueOf(Spark.USER) : null;
        boolean unprivileged = user != null && user != 0;
        pod.setSecurityContext(new PodSecurityContextBuilder()
                .withRunAsUser(user)
                .withRunAsNonRoot(unprivileged ? true : null)
                .withFsGroup(unprivileged || spec.workspace() != null ? Long.valueOf(Spark.USER) : null)
                .withFsGroupChangePolicy(unprivileged || spec.workspace() != null ? "OnRootMismatch" : null)
                .withNewSeccompProfile(null, "RuntimeDefault")
                .build());
        SecurityContextBuilder container = new SecurityContextBuilder().withAllowPrivilegeEscalation(false);
        pod.getContainers()
                .get(0)
                .setSecurityContext((unprivileged
                                ? container
                                        .withNewCapabilities()
                                        .withDrop("ALL")
                                        .endCapabilities()
                                : container)
                        .build());
    }
}
