package dev.stoker.worker.doctor;

import org.jspecify.annotations.Nullable;

/** One finding. {@code fix} is null if nothing is wrong. */
public record Check(
        String name, State state, String detail, @Nullable String fix) {
    public enum State {
        ok,
        warning,
        failed
    }

    static Check ok(String name, String detail) {
        return new Check(name, State.ok, detail, null);
    }

    static Check warning(String name, String detail, String fix) {
        return new Check(name, State.warning, detail, fix);
    }

    /** What could not be looked at never passes. */
    static Check unchecked(String name, String why, String fix) {
        return warning(name, "not checked: " + why, fix);
    }

    static Check unchecked(String name, String missingRight) {
        return unchecked(name, missingRight, "run stoker doctor as an administrator");
    }

    static Check failed(String name, String detail, String fix) {
        return new Check(name, State.failed, detail, fix);
    }
}
