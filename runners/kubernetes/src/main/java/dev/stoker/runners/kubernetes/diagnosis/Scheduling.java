package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.model.Workspace;
import dev.stoker.runners.kubernetes.pods.Mounts;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Why a pod has no node, and what to do about it. The scheduler gives its reasons only as text, so that text is always
 * shown, and words that are not known here draw no guess.
 */
record Scheduling(String meaning, String said, String remedy, boolean lacksRoom) {
    /** A node is turned down for its first fault, so one that fails a check listed earlier here came closer to taking the pod. */
    private enum Obstacle {
        CLAIM(
                "(?i)persistent ?volume|pvc\\(s\\)|VolumeBinding|volume (zone|node affinity|count)|free storage|available disk",
                "its pod waits for a volume",
                ""),
        DEVICE(
                "(?i)resource ?claim|device ?class|allocate all claims",
                "its pod waits for a device",
                "check its resourceClaims"),
        NEIGHBOURS(
                "pods? (anti-)?affinity|topology spread|free ports",
                "the pods on each node keep its pod away",
                "check its affinity, spread and host ports"),
        ROOM("Insufficient |Too many pods", "no node has room for its pod", "ask for less"),
        SELECTOR("node affinity|requested node name|NodeAffinity", "no node matches its pod", "check nodeSelector"),
        TAINT("taint", "no node accepts its pod", "check tolerations"),
        CORDON("were unschedulable|no nodes available", "no node takes pods", "uncordon or add a node"),
        GATE("scheduling gates", "its pod is held at a scheduling gate", "see to the controller that lifts the gate");

        private final Pattern words;
        private final String meaning;
        private final String remedy;

        Obstacle(String words, String meaning, String remedy) {
            this.words = Pattern.compile(words);
            this.meaning = meaning;
            this.remedy = remedy;
        }
    }

    String reason() {
        return said.isEmpty() ? meaning : meaning + ": " + said;
    }

    /** Empty if the pod has a node, or the cluster's own scheduler has yet to look at it. */
    static Optional<Scheduling> of(AttemptSpec spec, Pod pod) {
        return Pods.condition(pod, "PodScheduled", "False")
                .map(condition ->
                        Pods.text(condition.getMessage()).replaceFirst("(?s)\\.? (no new claims|preemption:).*", ""))
                .map(said -> explained(spec, pod, said))
                .or(() -> ignored(pod));
    }

    private static Scheduling explained(AttemptSpec spec, Pod pod, String said) {
        // A claim's or a taint's own name could pass for one of the scheduler's words.
        String words = said.replaceAll("\"(?!VolumeBinding\")[^\" ]*\"|\\{[^}]*}", "");
        List<Obstacle> found = Stream.of(Obstacle.values())
                .filter(obstacle -> obstacle.words.matcher(words).find())
                .toList();
        if (found.isEmpty()) {
            return new Scheduling("its pod cannot be scheduled", said, "mend what the scheduler names", false);
        }
        Obstacle first = found.get(0);
        return new Scheduling(
                first.meaning,
                said,
                first == Obstacle.CLAIM
                        ? claims(spec, pod)
                        : found.stream().map(obstacle -> obstacle.remedy).collect(joining(", ")),
                first == Obstacle.ROOM);
    }

    private static String claims(AttemptSpec spec, Pod pod) {
        List<String> claims = pod.getSpec().getVolumes().stream()
                .filter(volume -> volume.getPersistentVolumeClaim() != null || volume.getEphemeral() != null)
                .map(volume -> volume.getEphemeral() != null
                        ? pod.getMetadata().getName() + "-" + volume.getName()
                        : volume.getPersistentVolumeClaim().getClaimName())
                .distinct()
                .toList();
        String see = "see kubectl describe pvc -n " + spec.ref().run().namespace() + " " + String.join(" ", claims);
        Workspace workspace = spec.workspace();
        if (workspace == null || !claims.contains(Mounts.claimName(spec.ref().run()))) {
            return "check the storage class of each claim, " + see.strip();
        }
        String storageClass = workspace.storageClass() == null
                ? "a default storage class"
                : "the storage class '" + workspace.storageClass() + "'";
        return "check that the cluster has " + storageClass + " and that it gives the workspace " + workspace.size()
                + " as " + workspace.accessMode() + ", " + see;
    }

    /** A scheduler that is not there writes nothing on the pod. */
    private static Optional<Scheduling> ignored(Pod pod) {
        String scheduler = Pods.text(pod.getSpec().getSchedulerName());
        return Pods.text(pod.getSpec().getNodeName()).isEmpty()
                        && !List.of("", "default-scheduler").contains(scheduler)
                ? Optional.of(new Scheduling(
                        "the scheduler '" + scheduler + "' has not placed its pod",
                        "",
                        "check schedulerName and that this scheduler runs",
                        false))
                : Optional.empty();
    }
}
