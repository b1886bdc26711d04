package dev.stoker.cli.commands;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.runs.WorkerHost;
import dev.stoker.worker.EmbeddedWorker;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Starts the worker for steps that run inside this command. */
final class InProcessWorkers implements WorkerHost {
    private final Map<String, String> env;
    private final @Nullable String refusal;

    /** With a {@code refusal}, a new worker is not started, and that is the command's error. */
    InProcessWorkers(Map<String, String> env, @Nullable String refusal) {
        this.env = env;
        this.refusal = refusal;
    }

    static Hosted hosted(EmbeddedWorker worker) {
        return new Hosted(worker.queue(), worker::close);
    }

    @Override
    public Hosted start(TemporalConnection temporal) {
        if (refusal != null) {
            throw Exit.usage(refusal);
        }
        return hosted(EmbeddedWorker.local(env, temporal));
    }

    @Override
    public Hosted takeOver(TemporalConnection temporal, String queue) {
        return hosted(EmbeddedWorker.ofOrphan(env, temporal, queue).orElseThrow());
    }
}
