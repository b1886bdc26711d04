package dev.stoker.cli.runs;

import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where runs are looked up: a Temporal server if one is set, else the store. */
public interface Runs extends AutoCloseable {
    String CANCEL = "cancel";
    String TERMINATE = "terminate";

    /** A row of {@code stoker list}. */
    record Summary(
            String id,
            String pipeline,
            Phase phase,
            Instant startedAt,
            @Nullable Instant endedAt,
            @Nullable String stuck) {
        public Summary(String id, String pipeline, Phase phase, Instant startedAt, @Nullable Instant endedAt) {
            this(id, pipeline, phase, startedAt, endedAt, null);
        }

        public Summary stuckBecause(String why) {
            return new Summary(id, pipeline, phase, startedAt, endedAt, why);
        }
    }

    static Runs open(CliContext shell) {
        return TemporalServer.configured(shell.env())
                .<Runs>map(ServerRuns::connect)
                .orElseGet(() -> new FolderRuns(shell.store()));
    }

    /** Throws {@link Exit} if there is no such run. */
    RunStatus status(String id);

    boolean isOpen(String id);

    Stream<Summary> list();

    /** Why an open run cannot go on, if it cannot. It costs less than its status. */
    default Optional<String> stuck(String id) {
        return Optional.empty();
    }

    /** Sends a signal, or {@link #CANCEL} or {@link #TERMINATE}. */
    void steer(String id, String order, @Nullable Object argument);

    /** Completes about when the run closes, if this can tell; it saves waiting for the next look. */
    CompletableFuture<?> closing(String id);

    @Override
    void close();
}
