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

    static Check failed(String name, String detail, String fix) {
        return new Check(name, State.failed, detail, fix);
    }
}
