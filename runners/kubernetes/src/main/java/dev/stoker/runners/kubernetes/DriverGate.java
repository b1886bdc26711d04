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
 * Keeps Spark drivers from filling a namespace so that none can get an executor.
 *
 * <p>One driver may be starting, which means that it has no running executor yet. One more may be starting for each
 * driver that has executors, since that one will end and free room for a driver and an executor. With room to spare, the
 * number that start together therefore doubles each time. The gate counts pods, so it holds across runs and workers.
 */
final class DriverGate {
    /**
     * A driver that has asked for no executor in this time may never ask, and stops counting. If all the starting drivers
     * are this old, one more is admitted, so that a driver whose executors are stuck does not block all others.
     */
    private static final Duration SLOW_START = Duration.ofSeconds(60);

    private final PodCache pods;
    /** Drivers that were admitted and whose pods are being created. */
    private final Set<String> admitted = new HashSet<>();
    /** Drivers whose executors a quota refuses, so that no pod shows that they have asked. */
    private final Set<String> executorsRefused = ConcurrentHashMap.newKeySet();

    DriverGate(PodCache pods) {
        this.pods = pods;
    }

    /** If true, the caller must call {@link #release} once it has created the pod, or failed to. */
    synchronized boolean tryAdmit(String driver, Instant now) {
        List<Pod> drivers = drivers();
        List<Pod> starting =
                drivers.stream().filter(pod -> isStarting(pod, now)).toList();
        long working = drivers.stream().filter(this::hasExecutors).count();
        boolean allSlow = admitted.isEmpty() && starting.stream().allMatch(pod -> isSlow(pod, now));
        long mayStart = working + (allSlow ? 2 : 1);
        return starting.size() + admitted.size() < mayStart && admitted.add(driver);
    }

    synchronized void release(String driver) {
        admitted.remove(driver);
    }

    void setExecutorsRefused(String driver, boolean refused) {
        if (refused) {
            executorsRefused.add(driver);
        } else {
            executorsRefused.remove(driver);
        }
    }

    /** Whether some driver has a running executor, so that room will come free when it ends. */
    boolean hasWorkingDriver() {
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
        if (hasExecutors(driver) || driver.isMarkedForDeletion()) {
            return false;
        }
        String name = driver.getMetadata().getName();
        List<Pod> executors = pods.executorsOf(name);
        boolean waitsForExecutors =
                executorsRefused.contains(name) || executors.stream().anyMatch(pod -> !Pods.hasEnded(pod));
        boolean mayStillAsk = executors.isEmpty() && !isSlow(driver, now);
        return waitsForExecutors || mayStillAsk;
    }

    private static boolean isSlow(Pod driver, Instant now) {
        return Pods.time(driver.getMetadata().getCreationTimestamp())
                .filter(created -> created.plus(SLOW_START).isBefore(now))
                .isPresent();
    }
}
