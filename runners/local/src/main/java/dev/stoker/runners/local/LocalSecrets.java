package dev.stoker.runners.local;

import dev.stoker.activities.Refused;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values of Secrets on this machine, from files laid out as Kubernetes mounts them. */
record LocalSecrets(Map<String, String> env) {
    /** {@code variable} is one of the caller's that may stand in. */
    String value(String secret, String key, @Nullable String variable) {
        String set = env.get("STOKER_SECRETS");
        Path folder = set != null
                ? Path.of(set)
                : Store.userFolder(env, "XDG_CONFIG_HOME", ".config").resolve("secrets");
        Path file = folder.resolve(secret).resolve(key);
        try {
            String value = Files.isRegularFile(file)
                    ? Files.readString(file).replaceFirst("\r?\n\\z", "")
                    : variable == null ? null : env.get(variable);
            if (value == null) {
                throw new Refused("the Secret '" + secret + "' has no local value; put it in the file " + file
                        + (variable == null ? "" : ", or export " + variable));
            }
            return value;
        } catch (IOException e) {
            throw new Refused("cannot read the Secret '" + secret + "': " + Texts.reason(e));
        }
    }
}
