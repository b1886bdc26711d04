package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.function.Function;

/**
 * All that is known of an attempt's pods.
 *
 * @param pod its last known state
 * @param gone whether the pod has been removed
 * @param events Events about a pod
 * @param executors a driver's executors, those that have ended too
 */
public record PodSnapshot(
        AttemptSpec spec, Pod pod, boolean gone, Function<Pod, List<Event>> events, List<Pod> executors) {}
