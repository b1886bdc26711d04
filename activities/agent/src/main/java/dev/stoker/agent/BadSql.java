package dev.stoker.agent;

/** A mistake in a step's SQL that Stoker finds, and not Spark. Its message explains it, so it has no stack trace. */
final class BadSql extends RuntimeException {
    private static final long serialVersionUID = 1;

    BadSql(String message) {
        super(message, null, false, false);
    }

    @Override
    @SuppressWarnings("OverrideThrowableToString") // The JVM prints this, and the class means nothing to a user.
    public String toString() {
        return "error: " + getMessage();
    }
}
