package dev.stoker.activities.transfer;

/** One member of a packed stream. Its name and link are {@linkplain RawNames raw}. */
final class TarEntry {
    static final String ROOT = "artifact";

    enum Type {
        FILE,
        PROGRAM,
        FOLDER,
        LINK
    }

    final String name;
    final Type type;
    final long size;
    final String link;

    TarEntry(String name, Type type, long size, String link) {
        this.name = name;
        this.type = type;
        this.size = size;
        this.link = link;
    }

    /**
     * Whether a link leads to somewhere below the root. It may go up only at its start, where the folders are real ones:
     * after a name, which may be another link, {@code ..} could lead anywhere.
     */
    boolean linkStaysInside() {
        long mayGoUp = name.chars().filter(c -> c == '/').count() - 1;
        if (mayGoUp < 0) {
            return false;
        }
        for (String part : link.split("/", -1)) {
            if (part.isEmpty() || part.indexOf(0) >= 0) {
                return false;
            } else if (!part.equals("..")) {
                mayGoUp = 0;
            } else if (--mayGoUp < 0) {
                return false;
            }
        }
        return true;
    }
}
