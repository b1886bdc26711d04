package dev.stoker.activities.service;

import dev.stoker.activities.store.LogLine;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A service that runs Spark jobs. Each method may block, and may be called again for the same thing by any worker. One that
 * throws {@code Refused} fails the attempt as {@code Misconfigured}. One that throws {@code Unavailable}, or any other exception,
 * is called again for as long as {@link dev.stoker.activities.step.FailureBudget} allows.
 */
public interface JobService extends AutoCloseable {
    /** Orders the cluster, unless one has this name. {@code bootstrap} is a shell script for each machine. */
    default void provision(RemoteCluster cluster, @Nullable String bootstrap) throws IOException {}

    /** Steps are submitted once it is {@link Report#running}. */
    default Report observe(RemoteCluster cluster) throws IOException {
        return Report.running();
    }

    /** Orders its removal, and tells whether it is gone. */
    default boolean tearDown(RemoteCluster cluster) throws IOException {
        return true;
    }

    /** Starts the job, unless one has this name. */
    void submit(RemoteJob job, Application application) throws IOException;

    Report observe(RemoteJob job) throws IOException;

    /**
     * The next lines by source, which is {@code driver} or {@code executor-N}; none once there are no more for now.
     *
     * @param cursors where this keeps its place; empty to start from the first line
     */
    Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) throws IOException;

    /** Asks it to stop. It may have ended meanwhile. */
    void cancel(RemoteJob job) throws IOException;

    /** Removes what was staged for a job that has ended, or that never began. */
    default void tearDown(RemoteJob job) throws IOException {}

    @Override
    default void close() {}
}
