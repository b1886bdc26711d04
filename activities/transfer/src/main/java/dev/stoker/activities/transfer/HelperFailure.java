package dev.stoker.activities.transfer;

import java.io.IOException;

/** Why bytes could not be moved. The message is for the step's user, and never holds a URL. */
public final class HelperFailure extends IOException {
    private static final long serialVersionUID = 1;

    public enum Kind {
        BAD_ARTIFACT,
        LOST_INPUT,
        /** The bucket refuses the pod's requests. */
        REFUSED,
        /** Another try may work. */
        PASSING
    }

    private final Kind kind;

    public HelperFailure(Kind kind, String message) {
        super(message);
        this.kind = kind;
    }

    public static HelperFailure damaged(String input, String clause) {
        return new HelperFailure(Kind.LOST_INPUT, "its input '" + input + "' is damaged in the store: " + clause);
    }

    public static HelperFailure gone(String input) {
        return new HelperFailure(Kind.LOST_INPUT, "its input '" + input + "' is gone from the store");
    }

    public Kind kind() {
        return kind;
    }
}
