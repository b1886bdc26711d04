package dev.stoker.client;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.artifacts.RunArtifacts;
import dev.stoker.client.calendar.Calendars;
import dev.stoker.client.calendar.Events;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.ClusterSelection;
import dev.stoker.client.connection.StoreLocator;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.client.logs.RunLogs;
import dev.stoker.client.pipelines.Backfills;
import dev.stoker.client.pipelines.Pipelines;
import dev.stoker.client.records.RunRecords;
import dev.stoker.client.runs.Repairs;
import dev.stoker.client.runs.Runs;
import dev.stoker.client.usage.UsageReports;
import dev.stoker.workflows.PipelineWorkflow;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Stoker as a Java library. Many threads and callers may share one client. It connects on first use. */
public final class StokerClient implements AutoCloseable {
    private final Backend backend;

    private StokerClient(Builder settings) {
        Map<String, String> env = Map.copyOf(settings.env);
        TemporalAccess temporal = settings.connection == null
                ? TemporalAccess.fromEnvironment(env)
                : TemporalAccess.around(settings.connection);
        StoreLocator stores = new StoreLocator(env, settings.cluster, settings.store, settings.notices);
        String taskQueue = env.getOrDefault("STOKER_TASK_QUEUE", PipelineWorkflow.TASK_QUEUE);
        backend = new Backend(env, temporal, stores, settings.cluster, taskQueue, settings.clock);
    }

    /** A client that these variables configure, as they would the {@code stoker} command. */
    public static StokerClient fromEnvironment(Map<String, String> env) {
        return builder().environment(env).build();
    }

    public static Builder builder() {
        return new Builder();
    }

    /** Starts, follows and controls runs. */
    public Runs runs(Caller caller) {
        return new Runs(backend, caller);
    }

    /** Reads and follows the logs of runs. */
    public RunLogs logs(Caller caller) {
        return new RunLogs(backend, caller);
    }

    /** Lists and fetches the files that steps have made. */
    public RunArtifacts artifacts(Caller caller) {
        return new RunArtifacts(backend, caller);
    }

    /** Finds what runs have left in the store, for reports. */
    public RunRecords records(Caller caller) {
        return new RunRecords(backend, caller);
    }

    /** Sums up what runs asked for and used. */
    public UsageReports usage(Caller caller) {
        return new UsageReports(backend, caller);
    }

    /** Reruns a deployed pipeline's days, and what depends on them. */
    public Repairs repairs(Caller caller) {
        return new Repairs(backend, caller);
    }

    /** Starts, watches and cancels backfills. */
    public Backfills backfills(Caller caller) {
        return new Backfills(backend, caller);
    }

    /** Deploys, lists and backfills pipelines. */
    public Pipelines pipelines(Caller caller) {
        return new Pipelines(backend, caller);
    }

    /** Reads how each expected time of the deployed pipelines stands. */
    public Calendars calendars(Caller caller) {
        return new Calendars(backend, caller);
    }

    /** Records events, for waits and triggers. */
    public Events events(Caller caller) {
        return new Events(backend, caller);
    }

    /** Without a server, only the runs that processes on this machine host can be seen and controlled. */
    public boolean hasTemporalServer() {
        return ClientErrors.call(backend.temporal()::isConfigured);
    }

    /** The connections, for tools that check or maintain an installation. */
    public Backend backend() {
        return backend;
    }

    @Override
    public void close() {
        try {
            backend.stores().close();
        } finally {
            backend.temporal().close();
        }
    }

    /** A client's settings. Of two calls that set the same thing, the later wins. */
    public static final class Builder {
        private final Map<String, String> env = new HashMap<>();
        private @Nullable TemporalConnection connection;
        private @Nullable Store store;
        private ClusterSelection cluster = ClusterSelection.NONE;
        private Consumer<String> notices = LoggerFactory.getLogger(StokerClient.class)::warn;
        private Clock clock = Clock.systemUTC();

        private Builder() {}

        public Builder environment(Map<String, String> variables) {
            env.putAll(variables);
            return this;
        }

        public Builder temporalAddress(String hostAndPort) {
            connection = null;
            return environment(Map.of("TEMPORAL_ADDRESS", hostAndPort));
        }

        /** Uses a connection that its owner will close. */
        public Builder temporal(TemporalConnection existing) {
            connection = existing;
            return this;
        }

        /** A folder, {@code s3://BUCKET/PREFIX} or {@code kubernetes://NAMESPACE}. */
        public Builder storeAddress(String address) {
            store = null;
            return environment(Map.of("STOKER_STORE", address));
        }

        /** Uses a store that its owner will close. */
        public Builder store(Store existing) {
            store = existing;
            return this;
        }

        public Builder taskQueue(String name) {
            return environment(Map.of("STOKER_TASK_QUEUE", name));
        }

        public Builder cluster(ClusterSelection selection) {
            cluster = selection;
            return this;
        }

        /** Receives remarks about the client's own set-up, which otherwise go to the log. */
        public Builder notices(Consumer<String> receiver) {
            notices = receiver;
            return this;
        }

        public Builder clock(Clock source) {
            clock = source;
            return this;
        }

        public StokerClient build() {
            return new StokerClient(this);
        }
    }
}
