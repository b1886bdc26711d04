package dev.stoker.e2e.chaos;

import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Nodes;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;

/** Takes nodes out for a while, and notes the attempts that were on them. One node is always left. */
final class Outages {
    static final String KILL = "node kill";
    static final String CUT_OFF = "node cut-off";
    static final String DRAIN = "node drain";

    /** It is over before the control plane has noticed it. */
    private static final Duration SHORT = Duration.ofSeconds(15);

    /** It lasts until Stoker has given up the node's pods, with the workloads' toleration and grace period. */
    private static final Duration LONG = Duration.ofSeconds(110);

    /** A loaded machine may end an outage late, and a kubelet needs some more time to be heard again. */
    private static final Duration SURELY_UNNOTICED = Duration.ofSeconds(20);

    private record Outage(String fault, Instant beganAt, Duration length, Set<String> attempts) {
        Duration elapsed() {
            return Duration.between(beganAt, Instant.now());
        }
    }

    /** The attempts that were on a node while it was out, but for a cut-off that should have changed nothing. */
    final Set<String> hitAttempts = new HashSet<>();

    /** The attempts that were on a node while it was cut off. */
    final Set<String> cutOffAttempts = new HashSet<>();

    private final Space space;
    private final Random random;
    private final boolean mayBeLong;
    private final Map<String, Outage> byNode = new HashMap<>();

    Outages(Space space, Random random, boolean mayBeLong) {
        this.space = space;
        this.random = random;
        this.mayBeLong = mayBeLong;
    }

    /** Returns false if no node with pods can be spared now. */
    boolean begin(String fault) {
        List<String> candidates = Nodes.ALL.stream()
                .filter(node -> !byNode.containsKey(node) && !podsOn(node).isEmpty())
                .toList();
        if (candidates.isEmpty() || byNode.size() == Nodes.ALL.size() - 1) {
            return false;
        }
        String node = candidates.get(random.nextInt(candidates.size()));
        boolean isLong = mayBeLong && !fault.equals(DRAIN) && random.nextBoolean();
        byNode.put(node, new Outage(fault, Instant.now(), isLong ? LONG : SHORT, new HashSet<>()));
        noteAttempts();
        switch (fault) {
            case KILL -> Nodes.stop(node);
            case CUT_OFF -> Nodes.cutOff(node);
            default -> drain(node);
        }
        return true;
    }

    /** Does not wait for the pods to go, as {@code kubectl drain} would. */
    private void drain(String node) {
        Nodes.cordon(node);
        noteAttempts();
        for (Pod pod : podsOn(node)) {
            try {
                Space.CLIENT.pods().resource(pod).evict();
            } catch (KubernetesClientException e) {
                System.err.println("a drain has missed a pod: " + e.getMessage());
            }
        }
    }

    /** Ends the outages whose time has come. */
    void endDue() {
        noteAttempts();
        List.copyOf(byNode.keySet()).stream()
                .filter(node ->
                        byNode.get(node).elapsed().compareTo(byNode.get(node).length()) > 0)
                .forEach(this::end);
    }

    void endAll() {
        List.copyOf(byNode.keySet()).forEach(this::end);
    }

    boolean areOver() {
        return byNode.isEmpty();
    }

    private void end(String node) {
        Space.awaitApiServer();
        Nodes.restore(node);
        Outage outage = byNode.remove(node);
        boolean wasCutOff = outage.fault().equals(CUT_OFF);
        if (wasCutOff) {
            cutOffAttempts.addAll(outage.attempts());
        }
        if (!wasCutOff || outage.elapsed().compareTo(SURELY_UNNOTICED) > 0) {
            hitAttempts.addAll(outage.attempts());
        }
    }

    private void noteAttempts() {
        byNode.forEach((node, outage) -> podsOn(node).stream()
                .filter(pod -> !Labels.has(pod, Role.EXECUTOR))
                .map(Faults::attemptOf)
                .forEach(outage.attempts()::add));
    }

    private List<Pod> podsOn(String node) {
        return Processes.until("the pods", () -> Optional.of(space.pods())).stream()
                .filter(pod -> node.equals(pod.getSpec().getNodeName()))
                .toList();
    }
}
