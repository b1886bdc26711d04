package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * All that is known of an attempt's pods at one moment.
 *
 * @param pod the last known state of the step's or the driver's pod
 * @param gone whether that pod has been removed from the API server
 * @param events gives the Events about any of these pods
 * @param executors a driver's executors, including those that have ended
 * @param exists whether the API server has an object that the pod is said to lack
 */
public record PodSnapshot(
        AttemptSpec spec,
        Pod pod,
        boolean gone,
        Function<Pod, List<Event>> events,
        List<Pod> executors,
        Predicate<PodSource> exists) {
    /** For a pod whose sources need no second look, such as one that has ended. */
    public PodSnapshot(
            AttemptSpec spec, Pod pod, boolean gone, Function<Pod, List<Event>> events, List<Pod> executors) {
        this(spec, pod, gone, events, executors, source -> false);
    }

    List<Event> eventsAbout(Pod subject) {
        return events.apply(subject);
    }
}
