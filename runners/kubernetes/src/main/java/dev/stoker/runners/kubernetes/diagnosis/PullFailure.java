package dev.stoker.runners.kubernetes.diagnosis;

import java.util.regex.Pattern;

/** Why a pull failed. The kubelet passes on only the runtime's text. */
enum PullFailure {
    /** The registry or the node is overloaded, or a transfer broke off. The name may well be right. */
    PASSING,
    /** There is no such image, or the node may not have it. Many registries do not say which. */
    REFUSED,
    /** Anything else. A failed look-up or a bare 401 or 403 can pass, as on a new node or while a grant spreads. */
    UNCLEAR;

    private static final Pattern PASSING_WORDS = Pattern.compile(String.join(
            "|",
            "\\b(408|429|5\\d\\d) [A-Z]|toomanyrequests|pull QPS exceeded|registry is unavailable",
            "connection reset|unexpected EOF|TLS handshake timeout|context (deadline exceeded|canceled)"));

    private static final Pattern REFUSED_WORDS = Pattern.compile(String.join(
            "|",
            ": not found|manifest unknown|name unknown",
            "\\b404 [A-Z]|pull access denied|access to the resource is denied|no basic auth credentials"));

    static PullFailure of(String message) {
        String words = RuntimeFaults.ownWords(message);
        if (PASSING_WORDS.matcher(words).find()) {
            return PASSING;
        }
        return REFUSED_WORDS.matcher(words).find() ? REFUSED : UNCLEAR;
    }
}
