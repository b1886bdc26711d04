package dev.stoker.runners.kubernetes.pods;

import dev.stoker.definitions.model.SparkPod;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Toleration;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.AffinityBuilder;
import io.fabric8.kubernetes.api.model.LabelSelectorRequirement;
import io.fabric8.kubernetes.api.model.PodAffinityTerm;
import io.fabric8.kubernetes.api.model.PodAffinityTermBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.TolerationBuilder;
import io.fabric8.kubernetes.api.model.WeightedPodAffinityTerm;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Sets the fields of a pod that decide which node it runs on. */
record NodePlacement(Labels labels, AttemptSpec spec, Role role) {
    private static final String PER_NODE = "kubernetes.io/hostname";
    private static final int HIGHEST_WEIGHT = 100;

    void applyTo(PodSpec pod) {
        Task task = spec.task();
        Map<String, String> nodeSelector = new LinkedHashMap<>(task.nodeSelector());
        List<Toleration> tolerations = new ArrayList<>(task.tolerations());
        if (task.kind().usesSpark()) {
            SparkPod ofRole = task.requireSpark().pod(role == Role.EXECUTOR);
            nodeSelector.putAll(ofRole.nodeSelector());
            tolerations.addAll(ofRole.tolerations());
        }
        pod.setNodeSelector(nodeSelector);
        pod.setPriorityClassName(task.priorityClass());
        pod.setSchedulerName(task.schedulerName());
        pod.setTolerations(tolerations.stream().map(NodePlacement::toKubernetes).toList());

        Workspace workspace = spec.workspace();
        if (workspace != null && workspace.onOneNode() && Mounts.hasWorkspace(spec, role)) {
            pod.setAffinity(onTheRunsNode());
        } else if (role == Role.EXECUTOR && task.requireSpark().colocate()) {
            pod.setAffinity(nearTheDriver());
        }
    }

    /** Only one node at a time can mount a ReadWriteOnce claim. */
    private Affinity onTheRunsNode() {
        PodAffinityTerm run = sameNodeAs(Map.of(Labels.KEY, spec.ref().run().key()));
        run.getLabelSelector()
                .setMatchExpressions(
                        List.of(new LabelSelectorRequirement(Labels.NO_WORKSPACE, "DoesNotExist", List.of())));
        return new AffinityBuilder()
                .withNewPodAffinity()
                .addToRequiredDuringSchedulingIgnoredDuringExecution(run)
                .endPodAffinity()
                .build();
    }

    private Affinity nearTheDriver() {
        PodAffinityTerm driver = sameNodeAs(labels.of(spec.ref(), Role.DRIVER));
        return new AffinityBuilder()
                .withNewPodAffinity()
                .addToPreferredDuringSchedulingIgnoredDuringExecution(
                        new WeightedPodAffinityTerm(driver, HIGHEST_WEIGHT))
                .endPodAffinity()
                .build();
    }

    private static PodAffinityTerm sameNodeAs(Map<String, String> podLabels) {
        return new PodAffinityTermBuilder()
                .withTopologyKey(PER_NODE)
                .withNewLabelSelector()
                .addToMatchLabels(podLabels)
                .endLabelSelector()
                .build();
    }

    private static io.fabric8.kubernetes.api.model.Toleration toKubernetes(Toleration toleration) {
        Integer seconds = toleration.tolerationSeconds();
        return new TolerationBuilder()
                .withKey(toleration.key())
                .withOperator(toleration.operator())
                .withValue(toleration.value())
                .withEffect(toleration.effect())
                .withTolerationSeconds(seconds == null ? null : Long.valueOf(seconds))
                .build();
    }
}
