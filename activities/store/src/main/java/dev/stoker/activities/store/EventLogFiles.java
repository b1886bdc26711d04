package dev.stoker.activities.store;

import com.google.common.io.MoreFiles;
import dev.stoker.activities.support.Disk;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Names Spark's event logs in a store. A log has Spark's own suffix for an open log until it is closed, since a History
 * Server reads any other log only once.
 */
record EventLogFiles(StoreLayout layout) {
    private static final String OPEN_SUFFIX = ".inprogress";

    Path of(AttemptRef attempt) {
        Path closed = layout.closedEventLog(attempt);
        return Files.exists(closed) ? closed : Path.of(closed + OPEN_SUFFIX);
    }

    void close(AttemptRef attempt) {
        var unused =
                of(attempt).toFile().renameTo(layout.closedEventLog(attempt).toFile());
    }

    List<Path> fetch(RunRef run, Mirror mirror) {
        Path prefix = layout.eventLogPrefix(run);
        mirror.pull(prefix);
        return Disk.list(layout.events()).stream()
                .filter(log -> log.toString().startsWith(prefix.toString()))
                .filter(log -> !isSuperseded(log))
                .toList();
    }

    /** A remote can hold a log under both its names, since a rename is not mirrored. */
    private static boolean isSuperseded(Path log) {
        return log.toString().endsWith(OPEN_SUFFIX)
                && Files.exists(log.resolveSibling(MoreFiles.getNameWithoutExtension(log)));
    }
}
