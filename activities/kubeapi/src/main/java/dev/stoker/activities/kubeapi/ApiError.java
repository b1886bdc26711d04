package dev.stoker.activities.kubeapi;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a failed call means. A status code alone cannot say: 403 and 409 each have several meanings. */
public enum ApiError {
    /** The same call may work in a moment. */
    TRANSIENT,
    /** A quota has no room now. */
    QUOTA,
    /** An object of that name already exists. */
    EXISTS,
    /** The namespace's Pod Security level forbids the pod. */
    POD_SECURITY,
    /** Trying again will not help. */
    PERMANENT;

    /** What the API server says while it, or a namespace that was just created, is still being set up. */
    private static final List<String> NOT_READY_YET = List.of(
            "status unknown for quota", "serviceaccount \"default\" not found", "not yet ready to handle request");

    private static final Pattern QUOTA_AMOUNTS = Pattern.compile("requested: (\\S+), used: \\S+, limited: (\\S+)");

    public static ApiError of(KubernetesClientException failure) {
        if (failure.getCode() == 409) {
            Status status = failure.getStatus();
            return status != null && "AlreadyExists".equals(status.getReason()) ? EXISTS : TRANSIENT;
        }
        String message = message(failure);
        if (isOutage(failure) || NOT_READY_YET.stream().anyMatch(message::contains)) {
            return TRANSIENT;
        }
        if (message.contains("exceeded quota")) {
            return canEverFit(message) ? QUOTA : PERMANENT;
        }
        return message.contains("violates PodSecurity") ? POD_SECURITY : PERMANENT;
    }

    /** Whether the same call may work in a moment. */
    public static boolean isTransient(KubernetesClientException failure) {
        return of(failure) == TRANSIENT;
    }

    /**
     * A failure of the Kubernetes client as {@link Unavailable} or {@link Refused}, for callers that do not link against
     * that client. It is empty for any other exception.
     */
    public static Optional<RuntimeException> translate(Exception failure) {
        if (!(failure instanceof KubernetesClientException e)) {
            return Optional.empty();
        }
        String message = "Kubernetes: " + message(e);
        return Optional.of(isTransient(e) ? new Unavailable(message, e) : new Refused(message));
    }

    /** Whether there was no answer, an expired token, throttling, or a fault in the server. */
    static boolean isOutage(KubernetesClientException failure) {
        int code = failure.getCode();
        return code <= 0 || code == 401 || code == 408 || code == 410 || code == 429 || code >= 500;
    }

    /** The server's own message, without the description of the request that fabric8 puts around it. */
    public static String message(KubernetesClientException failure) {
        Status status = failure.getStatus();
        return status != null && status.getMessage() != null ? status.getMessage() : Texts.reason(failure);
    }

    /** A request for more than the whole quota will not fit however long it waits. */
    private static boolean canEverFit(String message) {
        Matcher amounts = QUOTA_AMOUNTS.matcher(message);
        if (!amounts.find()) {
            return true;
        }
        Map<String, BigDecimal> limits = parseAmounts(amounts.group(2));
        for (Map.Entry<String, BigDecimal> requested :
                parseAmounts(amounts.group(1)).entrySet()) {
            BigDecimal limit = limits.get(requested.getKey());
            // Operators set a limit of 0 to hold a namespace's work for a while, so such a limit is waited for.
            if (limit != null && limit.signum() != 0 && requested.getValue().compareTo(limit) > 0) {
                return false;
            }
        }
        return true;
    }

    /** Reads a list such as {@code cpu=2,memory=4Gi}. */
    private static Map<String, BigDecimal> parseAmounts(String list) {
        return Stream.of(list.split(","))
                .map(pair -> pair.split("=", 2))
                .filter(pair -> pair.length == 2)
                .collect(Collectors.toMap(pair -> pair[0], pair -> new Quantity(pair[1]).getNumericalAmount()));
    }
}
