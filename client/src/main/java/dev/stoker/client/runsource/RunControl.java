package dev.stoker.client.runsource;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What can be sent to an open run. All but the first two are signals. */
public enum RunControl {
    CANCEL,
    TERMINATE,
    PAUSE,
    RESUME,
    APPROVE,
    RERUN;

    /** The signal's name, and the word for this in a command file of {@link FolderRuns}. */
    public String wireName() {
        return name().toLowerCase(Locale.ROOT);
    }

    public static Optional<RunControl> ofWireName(String name) {
        return Stream.of(values())
                .filter(control -> control.wireName().equals(name))
                .findFirst();
    }
}
