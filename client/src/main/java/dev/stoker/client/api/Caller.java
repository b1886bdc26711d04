package dev.stoker.client.api;

/**
 * Who makes a request. The name becomes an approval's {@code by}, and the identity that Temporal records for a request
 * that changes a run. The client neither verifies the name nor grants rights by it.
 */
public record Caller(String name) {
    public Caller {
        if (name.isBlank()) {
            throw new InvalidRequestException("a caller needs a name");
        }
    }

    /** The operating system's user who runs this process. */
    public static Caller ofProcess() {
        return new Caller(System.getProperty("user.name"));
    }
}
