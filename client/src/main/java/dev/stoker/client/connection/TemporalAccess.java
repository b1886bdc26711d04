package dev.stoker.client.connection;

import com.google.common.base.Suppliers;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.RefusedException;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The client's Temporal server, if it has one. It connects on first use, since some use cases need no server. */
public final class TemporalAccess implements AutoCloseable {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(2);

    private final Supplier<Optional<TemporalServer>> server;
    private final boolean ownsConnection;
    private @Nullable TemporalConnection connection;
    private volatile boolean closed;

    private TemporalAccess(Supplier<Optional<TemporalServer>> server, @Nullable TemporalConnection connection) {
        this.server = server;
        this.connection = connection;
        this.ownsConnection = connection == null;
    }

    /** The server that Temporal's own variables and profiles describe. */
    public static TemporalAccess fromEnvironment(Map<String, String> env) {
        return new TemporalAccess(Suppliers.memoize(() -> TemporalServer.configured(env)), null);
    }

    /** The connection stays open when this is closed. */
    public static TemporalAccess around(TemporalConnection connection) {
        return new TemporalAccess(Optional::empty, connection);
    }

    /** The name of Temporal's namespace, which is known without connecting. */
    public synchronized String namespace() {
        if (connection != null) {
            return connection.client().getOptions().getNamespace();
        }
        return server.get().map(TemporalServer::namespace).orElse(TemporalServer.DEFAULT_NAMESPACE);
    }

    public boolean isConfigured() {
        return !ownsConnection || server.get().isPresent();
    }

    /** Throws {@link InvalidRequestException}, which names the {@code useCase}, if there is no server. */
    public synchronized TemporalConnection require(String useCase) {
        requireNotClosed();
        if (connection == null) {
            connection = server.get()
                    .orElseThrow(() -> new InvalidRequestException(
                            useCase + " needs a Temporal server; set TEMPORAL_ADDRESS, or start one with stoker dev"))
                    .connect(CONNECT_TIMEOUT);
        }
        return connection;
    }

    /** gRPC reports a closed channel as it does an outage, which callers would wait out in vain. */
    public void requireNotClosed() {
        if (closed) {
            throw new RefusedException("the client is closed", null);
        }
    }

    /** A client on the same connection, whose requests carry the caller's name as their identity. */
    public static WorkflowClient clientFor(Caller caller, TemporalConnection connection) {
        WorkflowClient shared = connection.client();
        return WorkflowClient.newInstance(
                shared.getWorkflowServiceStubs(),
                WorkflowClientOptions.newBuilder(shared.getOptions())
                        .setIdentity(caller.name())
                        .build());
    }

    @Override
    public synchronized void close() {
        closed = true;
        if (ownsConnection && connection != null) {
            connection.close();
        }
    }
}
