package dev.stoker.activities.kubeapi;

import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.math.BigDecimal;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a failed call means. A status code alone cannot say: 403 and 409 each have several meanings. */
public enum ApiError {
    /** The same call may work in a moment. */
    PASSING,
    /** A quota has no room now. */
    QUOTA,
    /** An object of that name is there. */
    EXISTS,
    /** The namespace's Pod Security level forbids the pod. */
    POD_SECURITY,
    PERMANENT;

    private static final Pattern AMOUNTS = Pattern.compile("requested: (\\S+), used: \\S+, limited: (\\S+)");

    public static ApiError of(KubernetesClientException failure) {
        String message = message(failure);
        if (failure.getCode() == 409) {
            return failure.getStatus() != null
                            && "AlreadyExists".equals(failure.getStatus().getReason())
                    ? EXISTS
                    : PASSING;
        } else if (isOutage(failure)
                || message.contains("status unknown for quota")
                || message.contains("serviceaccount \"default\" not found")
                || message.contains("not yet ready to handle request")) {
            return PASSING;
        } else if (message.contains("exceeded quota")) {
            return canEverFit(message) ? QUOTA : PERMANENT;
        }
        return message.contains("violates PodSecurity") ? POD_SECURITY : PERMANENT;
    }

    /** No answer, an expired token, throttling, or a fault in the server. */
    static boolean isOutage(KubernetesClientException failure) {
        int code = failure.getCode();
        return code <= 0 || code == 401 || code == 408 || code == 410 || code == 429 || code >= 500;
    }

    /** The server's own words, without the request around them. */
    public static String message(KubernetesClientException failure) {
        Status status = failure.getStatus();
        return status != null && status.getMessage() != null ? status.getMessage() : Texts.reason(failure);
    }

    private static boolean canEverFit(String message) {
        Matcher amounts = AMOUNTS.matcher(message);
        if (!amounts.find()) {
            return true;
        }
        Map<String, BigDecimal> limits = amounts(amounts.group(2));
        return amounts(amounts.group(1)).entrySet().stream().allMatch(asked -> {
            BigDecimal limit = limits.getOrDefault(asked.getKey(), asked.getValue());
            // A limit of 0 is how operators hold a namespace's work for a while.
            return limit.signum() == 0 || asked.getValue().compareTo(limit) <= 0;
        });
    }

    private static Map<String, BigDecimal> amounts(String list) {
        return Stream.of(list.split(","))
                .map(pair -> pair.split("=", 2))
                .filter(pair -> pair.length == 2)
                .collect(Collectors.toMap(pair -> pair[0], pair -> new Quantity(pair[1]).getNumericalAmount()));
    }
}
