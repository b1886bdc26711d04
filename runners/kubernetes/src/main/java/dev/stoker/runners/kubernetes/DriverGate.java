package dev.stoker.runners.kubernetes;

import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps drivers from taking the room that their executors need. One driver may be without executors, and one more for
 * each that has some: those will end and free room for a driver and an executor. With room to spare the number that
 * start together therefore doubles each time. It counts pods, so it holds across runs and workers.
 */
final class DriverGate {
    /** A driver that has asked for no executor in this time may never ask, and one whose executors are stuck must not block all. */
    private static final Duration SLOW = Duration.ofSeconds(60);

    private final PodCache pods;
    /** Drivers that were let in and whose pods are being made. */
    private final Set<String> entering = new HashSet<>();
    /** Drivers whose executors a quota refuses, which no pod shows. */
    private final Set<String> refused = ConcurrentHashMap.newKeySet();

    DriverGate(PodCache pods) {
        this.pods = pods;
    }

    /** If true, call {@link #entered} once the pod is made or could not be. */
    synchronized boolean enter(String driver, Instant now) {
        List<Pod> drivers = drivers();
        List<Pod> starting =
                drivers.stream().filter(pod -> isStarting(pod, now)).toList();
        long serving = drivers.stream().filter(this::hasExecutors).count();
        boolean allSlow = entering.isEmpty() && starting.stream().allMatch(pod -> isOld(pod, now));
        return starting.size() + entering.size() < serving + (allSlow ? 2 : 1) && entering.add(driver);
    }

    synchronized void entered(String driver) {
        entering.remove(driver);
    }

    void refused(String driver, boolean isRefused) {
        if (isRefused) {
            refused.add(driver);
        } else {
            refused.remove(driver);
        }
    }

    /** Whether some application is at work, so that room will come free. */
    boolean roomIsComing() {
        return drivers().stream().anyMatch(this::hasExecutors);
    }

    private List<Pod> drivers() {
        return pods.all().stream()
                .filter(pod -> Labels.has(pod, Role.DRIVER) && !Pods.hasEnded(pod))
                .toList();
    }

    private boolean hasExecutors(Pod driver) {
        return pods.executorsOf(driver.getMetadata().getName()).stream().anyMatch(Pods::isRunning);
    }

    private boolean isStarting(Pod driver, Instant now) {
        String name = driver.getMetadata().getName();
        List<Pod> executors = pods.executorsOf(name);
        boolean asks = refused.contains(name) || executors.stream().anyMatch(pod -> !Pods.hasEnded(pod));
        return !hasExecutors(driver)
                && !driver.isMarkedForDeletion()
                && (asks || (executors.isEmpty() && !isOld(driver, now)));
    }

    private static boolean isOld(Pod driver, Instant now) {
        return Pods.time(driver.getMetadata().getCreationTimestamp())
                .filter(made -> made.plus(SLOW).isBefore(now))
                .isPresent();
    }
}
