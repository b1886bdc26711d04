package dev.stoker.bench;

import static java.util.Objects.requireNonNull;

import dev.stoker.e2e.rig.Space;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Watches a namespace, and notes when each pod was first seen to be made, placed and ended. */
final class PodTimes implements AutoCloseable {
    final List<Long> made = new CopyOnWriteArrayList<>();
    final List<Long> placed = new CopyOnWriteArrayList<>();
    final List<Long> ended = new CopyOnWriteArrayList<>();

    private final BlockingQueue<String> ends = new LinkedBlockingQueue<>();
    private final SharedIndexInformer<Pod> informer;

    PodTimes(String namespace) {
        informer = Space.CLIENT.pods().inNamespace(namespace).inform(new ResourceEventHandler<Pod>() {
            @Override
            public void onAdd(Pod pod) {
                made.add(System.nanoTime());
            }

            @Override
            public void onUpdate(Pod old, Pod pod) {
                if (old.getSpec().getNodeName() == null && pod.getSpec().getNodeName() != null) {
                    placed.add(System.nanoTime());
                }
                if (Pods.terminated(old).isEmpty()
                        && Pods.terminated(pod)
                                .filter(end -> end.getExitCode() == 0)
                                .isPresent()) {
                    ended.add(System.nanoTime());
                    ends.add(pod.getMetadata().getName());
                }
            }

            @Override
            public void onDelete(Pod pod, boolean unknown) {}
        });
    }

    /** Waits for one more pod to end well, and gives its name. */
    String nextEnded() {
        try {
            return requireNonNull(ends.poll(5, TimeUnit.MINUTES), "no pod has ended well");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    /** For a chain: the milliseconds from each time in one list to that of the pod {@code later} places on in the other. */
    static List<Double> between(List<Long> from, List<Long> to, int later) {
        return IntStream.range(0, to.size() - later)
                .mapToObj(i -> (to.get(i + later) - from.get(i)) / 1e6)
                .toList();
    }

    @Override
    public void close() {
        informer.close();
    }
}
