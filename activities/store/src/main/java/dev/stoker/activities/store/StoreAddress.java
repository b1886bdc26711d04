package dev.stoker.activities.store;

import dev.stoker.activities.support.UserFolders;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.S3;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where a store is, as {@code STOKER_STORE} gives it.
 *
 * @param text a folder's path or a URI
 */
public record StoreAddress(String text) {
    public static final String VARIABLE = "STOKER_STORE";

    static final String SERVED_SCHEME = "kubernetes://";

    public enum Kind {
        /** A folder on this machine, or on a volume that several machines share. */
        FOLDER,
        /** A bucket. This machine works on a copy, which a {@link Mirror} keeps in step. */
        S3,
        /** A worker's store, which it serves read-only to the users of one job namespace. */
        SERVED
    }

    /** The variable's value, or else the user's state folder. */
    public static StoreAddress fromEnvironment(Map<String, String> env) {
        String value = env.getOrDefault(VARIABLE, "");
        return new StoreAddress(value.isEmpty() ? UserFolders.state(env).toString() : value);
    }

    public static StoreAddress served(String jobNamespace) {
        return new StoreAddress(SERVED_SCHEME + jobNamespace);
    }

    /** Any other URI counts as S3, and is refused when it is opened. */
    public Kind kind() {
        if (text.startsWith(SERVED_SCHEME)) {
            return Kind.SERVED;
        }
        return Locations.isUri(text) ? Kind.S3 : Kind.FOLDER;
    }

    /** The job namespace of a served store, as it was written. */
    public Optional<String> servedNamespace() {
        return kind() == Kind.SERVED ? Optional.of(text.substring(SERVED_SCHEME.length())) : Optional.empty();
    }

    /**
     * Opens the store, without reaching the network. Only its worker writes to a served store, so that kind gets no remote
     * here, and what runs on this machine stays in the local copy. Throws {@link BadValue}.
     */
    public Store open(Map<String, String> env) {
        return switch (kind()) {
            case FOLDER -> new Store(Path.of(text));
            case SERVED -> openCopy(env, "", null);
            case S3 -> {
                S3Remote bucket = new S3Remote(text, env);
                yield openCopy(env, bucket.origin(), bucket);
            }
        };
    }

    /**
     * Opens this machine's copy of a remote store, which lies in the user's cache.
     *
     * @param origin tells this server from others on which the address means another store; empty if that is not known
     */
    public Store openCopy(Map<String, String> env, String origin, @Nullable Remote remote) {
        Path folder = CopyFolders.choose(UserFolders.cache(env), text, origin);
        return new Store(StoreLayout.in(folder), this, remote);
    }

    @Override
    public String toString() {
        return text;
    }
}
