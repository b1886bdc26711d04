package dev.stoker.activities.support;

import java.nio.file.Path;
import java.util.Map;

/** Stoker's folders in the user's XDG base directories. */
public final class UserFolders {
    private UserFolders() {}

    public static Path cache(Map<String, String> env) {
        return of(env, "XDG_CACHE_HOME", ".cache");
    }

    public static Path config(Map<String, String> env) {
        return of(env, "XDG_CONFIG_HOME", ".config");
    }

    public static Path state(Map<String, String> env) {
        return of(env, "XDG_STATE_HOME", ".local/state");
    }

    /** Stoker's folder in the directory that {@code variable} names, or else in {@code fallback} below the home folder. */
    public static Path of(Map<String, String> env, String variable, String fallback) {
        String base = env.getOrDefault(variable, "");
        Path home = Path.of(env.getOrDefault("HOME", System.getProperty("user.home")));
        return (base.isEmpty() ? home.resolve(fallback) : Path.of(base)).resolve("stoker");
    }
}
