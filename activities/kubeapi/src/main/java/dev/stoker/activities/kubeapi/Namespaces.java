package dev.stoker.activities.kubeapi;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Texts;
import java.util.regex.Pattern;

/** Checks the names of Kubernetes namespaces. */
public final class Namespaces {
    private static final Pattern NAME = Pattern.compile("[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?");

    private Namespaces() {}

    public static boolean isName(String text) {
        return NAME.matcher(text).matches();
    }

    /** Returns the name, or throws {@link Refused}. */
    public static String checked(String namespace) {
        if (!isName(namespace)) {
            throw new Refused(
                    Texts.quote(namespace) + " is not a namespace's name: lower-case letters, digits and '-'");
        }
        return namespace;
    }
}
