package dev.stoker.runners.kubernetes;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.runners.kubernetes.artifacts.HelperSettings;
import java.util.Map;
import java.util.Optional;

/**
 * What an operator tells a worker about the cluster's rules for pods.
 *
 * @param assignedIds whether the cluster assigns users and groups; if empty, each namespace's annotations say
 */
public record PodSettings(Optional<Boolean> assignedIds, Raised disk, HelperSettings helpers) {
    public static final String ASSIGNED_IDS = "STOKER_ASSIGNED_IDS";
    public static final String EPHEMERAL_STORAGE = "STOKER_EPHEMERAL_STORAGE";
    public static final PodSettings DEFAULT = new PodSettings(Optional.empty(), Raised.LIMIT, HelperSettings.DEFAULT);

    /** What is raised for a pod that needs more ephemeral storage than it would get. */
    public enum Raised {
        LIMIT,
        REQUEST,
        NONE
    }

    /** Throws {@link BadValue}, naming the variable that is wrong. */
    public static PodSettings fromEnvironment(Map<String, String> env) {
        return new PodSettings(
                assignedIds(env.getOrDefault(ASSIGNED_IDS, "")),
                disk(env.getOrDefault(EPHEMERAL_STORAGE, "")),
                HelperSettings.fromEnvironment(env));
    }

    private static Optional<Boolean> assignedIds(String text) {
        try {
            return text.isEmpty() ? Optional.empty() : Optional.of(Scalars.bool(text));
        } catch (BadValue e) {
            throw e.at(ASSIGNED_IDS);
        }
    }

    private static Raised disk(String text) {
        return switch (text) {
            case "", "limit" -> Raised.LIMIT;
            case "request" -> Raised.REQUEST;
            case "none" -> Raised.NONE;
            default -> throw new BadValue(Texts.quote(text) + " is not limit, request or none").at(EPHEMERAL_STORAGE);
        };
    }
}
