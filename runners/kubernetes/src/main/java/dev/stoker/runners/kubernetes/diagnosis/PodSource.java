package dev.stoker.runners.kubernetes.diagnosis;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An object in a pod's namespace from which the pod takes a volume or a variable. */
public record PodSource(Kind kind, String name) {
    public enum Kind {
        SECRET,
        CONFIGMAP,
        PERSISTENTVOLUMECLAIM
    }

    private static final Pattern NOT_FOUND =
            Pattern.compile("(secret|configmap|persistentvolumeclaim) \"([^\"]+)\" not found");

    /** The one that a message of the scheduler or a kubelet says is not found. */
    static Optional<PodSource> notFoundIn(String message) {
        Matcher match = NOT_FOUND.matcher(message);
        if (!match.find()) {
            return Optional.empty();
        }
        return Optional.of(new PodSource(Kind.valueOf(match.group(1).toUpperCase(Locale.ROOT)), match.group(2)));
    }
}
