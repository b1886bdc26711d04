package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Tells a busy or restarting node from a mistake in the step. The kubelet gives both the same reasons, so only the
 * message can tell, and words that are not known here count as a mistake.
 */
final class RuntimeFaults {
    private static final Set<String> FAILED_START = Set.of("StartError", "ContainerCannotRun");

    private static final Pattern PASSING = Pattern.compile(String.join(
            "|",
            "context (deadline exceeded|canceled)",
            // A request that timed out still holds the container's name when the kubelet asks again.
            "failed to reserve container name|name is reserved",
            "ttrpc: closed|error reading from server|connect: connection refused",
            "sandbox container +is not running",
            "failed to sync \\S+ cache"));

    private RuntimeFaults() {}

    static boolean isPassing(String message) {
        return PASSING.matcher(ownWords(message)).find();
    }

    /** A runtime's message without its quoted text, which holds the user's names and commands. */
    static String ownWords(String message) {
        return message.replaceAll("\"[^\"]*\"", "");
    }

    static boolean failedToStart(ContainerStateTerminated end) {
        return FAILED_START.contains(Pods.text(end.getReason()));
    }

    /** Empty unless the container failed to start through its node's fault. The kubelet does not try such a one again. */
    static Optional<Outcome> ofStart(ContainerStateTerminated end) {
        String message = Pods.text(end.getMessage());
        if (!failedToStart(end) || !isPassing(message)) {
            return Optional.empty();
        }
        return Optional.of(Outcome.failed(
                Cause.NodeLost,
                "its node's container runtime failed while starting it: " + message
                        + "; retry.disruptions sets how often it is resubmitted"));
    }
}
