package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.ExecutorWorkspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.Mounts;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Volume;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Why a pod has no node, and what to do about it. The scheduler gives its reasons only as text, so that text is always
 * shown, and words that are not known here draw no guess.
 */
record Scheduling(String summary, String schedulerMessage, String remedy, boolean lacksRoom) {
    /**
     * The scheduler reports only the first check that each node fails. These are in the reverse of its order, so the first
     * that is found belongs to the node that came closest to taking the pod.
     */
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

        private final Pattern pattern;
        private final String summary;
        private final String remedy;

        Obstacle(String regex, String summary, String remedy) {
            this.pattern = Pattern.compile(regex);
            this.summary = summary;
            this.remedy = remedy;
        }
    }

    String reason() {
        return schedulerMessage.isEmpty() ? summary : summary + ": " + schedulerMessage;
    }

    /** Empty if the pod has a node, or the cluster's own scheduler has yet to look at it. */
    static Optional<Scheduling> of(AttemptSpec spec, Pod pod) {
        return Pods.condition(pod, "PodScheduled", "False")
                .map(condition ->
                        Pods.text(condition.getMessage()).replaceFirst("(?s)\\.? (no new claims|preemption:).*", ""))
                .map(schedulerMessage -> explain(spec, pod, schedulerMessage))
                .or(() -> ofAbsentScheduler(pod));
    }

    private static Scheduling explain(AttemptSpec spec, Pod pod, String schedulerMessage) {
        // Names of claims and taints are left out, because one could be mistaken for the scheduler's own words.
        String words = schedulerMessage.replaceAll("\"(?!VolumeBinding\")[^\" ]*\"|\\{[^}]*}", "");
        List<Obstacle> found = Stream.of(Obstacle.values())
                .filter(obstacle -> obstacle.pattern.matcher(words).find())
                .toList();
        if (found.isEmpty()) {
            return new Scheduling(
                    "its pod cannot be scheduled", schedulerMessage, "mend what the scheduler names", false);
        }
        Obstacle first = found.get(0);
        String remedy = first == Obstacle.CLAIM
                ? claimRemedy(spec, pod)
                : found.stream().map(obstacle -> obstacle.remedy).collect(joining(", "));
        Scheduling plain = new Scheduling(first.summary, schedulerMessage, remedy, first == Obstacle.ROOM);
        return first == Obstacle.GATE || first == Obstacle.DEVICE || !isTiedToWorkspace(spec, pod)
                ? plain
                : plain.besideWorkspace(pod, found);
    }

    /** The pod says so and not the step, since an adopted pod may have been built by other rules. */
    private static boolean isTiedToWorkspace(AttemptSpec spec, Pod pod) {
        Workspace workspace = spec.workspace();
        String claim = Mounts.claimName(spec.ref().run());
        return workspace != null
                && workspace.onOneNode()
                && pod.getSpec().getVolumes().stream()
                        .map(Volume::getPersistentVolumeClaim)
                        .anyMatch(source -> source != null && claim.equals(source.getClaimName()));
    }

    /** An executor has only one node to go to. Any other pod may be the first of its run, and free to go anywhere. */
    private Scheduling besideWorkspace(Pod pod, List<Obstacle> found) {
        if (Labels.has(pod, Role.EXECUTOR)) {
            return new Scheduling(
                    "the ReadWriteOnce workspace ties its executors to the driver's node, which does not take one",
                    schedulerMessage,
                    (found.contains(Obstacle.ROOM) ? "ask for smaller executors, or " : "") + ExecutorWorkspace.REMEDY,
                    false);
        } else if (!schedulerMessage.contains("match pod affinity")) {
            return this;
        }
        return new Scheduling(
                "the ReadWriteOnce workspace ties its pod to the node of the run's other pods, which does not take it",
                schedulerMessage,
                "run fewer steps at once, or set workspace.accessMode: ReadWriteMany",
                false);
    }

    private static String claimRemedy(AttemptSpec spec, Pod pod) {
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

    /** A scheduler that is not running writes nothing on the pod, so only the pod's schedulerName can point to it. */
    private static Optional<Scheduling> ofAbsentScheduler(Pod pod) {
        String scheduler = Pods.text(pod.getSpec().getSchedulerName());
        boolean hasNode = !Pods.text(pod.getSpec().getNodeName()).isEmpty();
        if (hasNode || scheduler.isEmpty() || scheduler.equals("default-scheduler")) {
            return Optional.empty();
        }
        String summary = "the scheduler '" + scheduler + "' has not placed its pod";
        return Optional.of(new Scheduling(summary, "", "check schedulerName and that this scheduler runs", false));
    }
}
