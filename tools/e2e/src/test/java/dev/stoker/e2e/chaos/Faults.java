package dev.stoker.e2e.chaos;

import dev.stoker.client.runsource.RunControl;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Nodes;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.StatusRuntimeException;
import io.temporal.failure.TemporalException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/** Does harm, in a seeded order, and counts only the faults that took effect. */
final class Faults {
    final Map<String, Integer> counts = new TreeMap<>();
    final Set<String> hitAttempts = new HashSet<>();
    final Set<String> stoppedRuns = new HashSet<>();

    private final Stack stack;
    private final Space space;
    private final Random random;
    private final Outages outages;
    private final List<ProcessTree> workers;
    private final Deque<String> deck = new ArrayDeque<>();

    Faults(Stack stack, Space space, Random random, Outages outages, List<ProcessTree> workers) {
        this.outages = outages;
        this.stack = stack;
        this.space = space;
        this.random = random;
        this.workers = new ArrayList<>(workers);
    }

    int total() {
        return counts.values().stream().mapToInt(Integer::intValue).sum();
    }

    /** Tries the next fault. They are dealt from a shuffled deck, so that even a short run has each kind. */
    void next(List<String> openRuns) {
        if (deck.isEmpty()) {
            Space.awaitApiServer();
            List<String> cards = new ArrayList<>(
                    List.of("cancel", "terminate", "Temporal restart", "worker kill", "worker kill", "worker kill"));
            cards.addAll(Collections.nCopies(Space.canCrashApiServer() ? 1 : 0, "API server restart"));
            cards.addAll(Nodes.areThree() ? List.of(Outages.KILL, Outages.CUT_OFF, Outages.DRAIN) : List.of());
            cards.addAll(Collections.nCopies(12, "eviction"));
            cards.addAll(Collections.nCopies(11, "force deletion"));
            Collections.shuffle(cards, random);
            deck.addAll(cards);
        }
        try {
            if (inflict(deck.element(), openRuns)) {
                counts.merge(deck.remove(), 1, Integer::sum);
            } else {
                deck.add(deck.remove());
            }
        } catch (KubernetesClientException | StatusRuntimeException | TemporalException e) {
            System.err.println("an earlier fault has put off this " + deck.element() + ": " + Texts.reason(e));
        }
    }

    private boolean inflict(String fault, List<String> openRuns) {
        switch (fault) {
            case "worker kill" -> {
                int which = random.nextInt(workers.size());
                Stack.kill(workers.get(which));
                workers.set(which, stack.startWorker(space.name));
            }
            case "Temporal restart" -> {
                stack.killTemporal();
                stack.startTemporal();
            }
            case "API server restart" -> {
                Space.awaitApiServer();
                Space.crashApiServer();
            }
            case Outages.KILL, Outages.CUT_OFF, Outages.DRAIN -> {
                return outages.begin(fault);
            }
            case "cancel", "terminate" -> {
                return stopRun(fault, openRuns);
            }
            default -> {
                return hitPod(fault);
            }
        }
        return true;
    }

    private boolean stopRun(String order, List<String> openRuns) {
        List<String> candidates =
                openRuns.stream().filter(id -> !stoppedRuns.contains(id)).toList();
        if (candidates.isEmpty()) {
            return false;
        }
        String id = candidates.get(random.nextInt(candidates.size()));
        stoppedRuns.add(id);
        stack.runs.send(id, RunControl.ofWireName(order).orElseThrow());
        return true;
    }

    static String attemptOf(Pod pod) {
        AttemptRef attempt = Labels.attemptOf(pod);
        return attempt.run().id() + " " + attempt.step() + " " + attempt.number();
    }

    /** A step is aimed at in the first half of its work, since one that is hit as it finishes is repeated by design. */
    private static boolean isTarget(Pod pod) {
        Instant oldest = Instant.now().minusSeconds(Labels.has(pod, Role.DRIVER) ? 20 : 4);
        return !pod.isMarkedForDeletion()
                && Pods.isRunning(pod)
                && (Labels.has(pod, Role.EXECUTOR)
                        || Pods.startedAt(pod).filter(oldest::isBefore).isPresent());
    }

    private boolean hitPod(String fault) {
        List<Pod> targets = space.pods().stream().filter(Faults::isTarget).toList();
        if (targets.isEmpty()) {
            return false;
        }
        Pod pod = targets.get(random.nextInt(targets.size()));
        if (!Labels.has(pod, Role.EXECUTOR)) {
            hitAttempts.add(attemptOf(pod));
        }
        if (fault.equals("eviction")) {
            space.evict(pod.getMetadata().getName());
        } else {
            space.delete(pod.getMetadata().getName(), 0);
        }
        return true;
    }

    /** A worker that started while Temporal was down may have given up, and a supervisor would start it again. */
    void reviveWorkers() {
        workers.replaceAll(worker -> worker.process().isAlive() ? worker : stack.startWorker(space.name));
    }
}
