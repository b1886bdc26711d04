package dev.stoker.runners.local;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.UserFolders;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values of Secrets on this machine, from files laid out as Kubernetes mounts them. */
record LocalSecrets(Map<String, String> env) {
    /** If the Secret has no file, the environment's {@code variable} is used, if one is named. */
    String value(String secret, String key, @Nullable String variable) {
        String configured = env.get("STOKER_SECRETS");
        Path folder = configured != null
                ? Path.of(configured)
                : UserFolders.config(env).resolve("secrets");
        Path file = folder.resolve(secret).resolve(key);
        try {
            if (Files.isRegularFile(file)) {
                return Files.readString(file).replaceFirst("\r?\n\\z", "");
            }
            String value = variable == null ? null : env.get(variable);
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
