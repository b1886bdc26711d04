package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.runners.kubernetes.pods.Helpers;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;

/**
 * Says how long to wait for an image that has failed to pull. A pod's status shows the last failure all through the
 * next pull, however well that goes, so time alone proves nothing. Each failed pull adds to an Event, and those are counted.
 */
record ImagePulls(PodSnapshot snapshot, Pod pod, String container, String image) {
    /** This is long enough for the kubelet's third try at a pull. */
    private static final Duration SHORT_WAIT = Duration.ofSeconds(90);

    private static final int REFUSALS = 2;
    private static final int UNCLEAR_FAILURES = 3;
    private static final int LONGEST_MESSAGE = 400;

    /** For an image that no pull can bring. */
    Finding.Waiting hopeless(String message) {
        return waiting(message, Duration.ZERO);
    }

    Finding.Waiting failing(String statusMessage) {
        List<Event> failures = snapshot.eventsAbout(pod).stream()
                .filter(event -> Pods.text(event.getMessage()).contains(eventPrefix()))
                .toList();
        // While they back off, older kubelets leave the reason out of the status.
        String message = failures.stream()
                .max(Comparator.comparing(event -> Pods.text(event.getLastTimestamp())))
                .map(this::reasonIn)
                .orElse(statusMessage);
        PullFailure kind = PullFailure.of(message);
        Duration given = snapshot.spec().task().pullTimeout();
        if (given != null) {
            return waiting(message, given, "check its name and imagePullSecrets, or raise pullTimeout");
        } else if (kind == PullFailure.PASSING) {
            return waiting(message, longWait(), "check the registry, or raise " + longWaitField());
        } else if (failures.isEmpty()) {
            return waiting(message, SHORT_WAIT);
        }
        int alike = failures.stream()
                .filter(event -> PullFailure.of(reasonIn(event)) == kind)
                .mapToInt(event -> requireNonNullElse(event.getCount(), 1))
                .sum();
        if (kind == PullFailure.REFUSED && alike >= REFUSALS && !lacksPullSecret()) {
            return hopeless(message);
        }
        return waiting(message, alike >= UNCLEAR_FAILURES ? SHORT_WAIT : longWait());
    }

    private String eventPrefix() {
        return "Failed to pull image \"" + image + "\": ";
    }

    private String reasonIn(Event failure) {
        String message = Pods.text(failure.getMessage());
        return message.substring(message.indexOf(eventPrefix()) + eventPrefix().length());
    }

    /** A Secret that a controller makes can come just after the pod, and end the refusals. */
    private boolean lacksPullSecret() {
        return snapshot.eventsAbout(pod).stream()
                .anyMatch(event -> "FailedToRetrieveImagePullSecret".equals(event.getReason()));
    }

    private Duration longWait() {
        Task task = snapshot.spec().task();
        return Comparators.max(
                SHORT_WAIT, isExecutor() ? task.requireSpark().executors().timeout() : task.pendingTimeout());
    }

    private String longWaitField() {
        return isExecutor() ? ExecutorHealth.TIMEOUT_FIELD : "pendingTimeout";
    }

    private boolean isExecutor() {
        return !pod.equals(snapshot.pod());
    }

    private Finding.Waiting waiting(String message, Duration timeout) {
        return waiting(message, timeout, "check its name and imagePullSecrets");
    }

    /** All of these share one timer, which starts at the first failure that the worker sees. */
    private Finding.Waiting waiting(String message, Duration timeout, String advice) {
        String whose = List.of(Helpers.BEFORE, Helpers.BESIDE).contains(container)
                ? " (that of the helper that moves artifacts; the worker's " + Helpers.IMAGE_SETTING
                        + " can name another)"
                : "";
        String reason = "cannot pull the image " + image + whose + ": " + Texts.cut(message, LONGEST_MESSAGE);
        return Finding.Waiting.beforeStart(Cause.ImagePull, reason, timeout, advice);
    }
}
